import encodeQR from 'qr';
import { useMemo } from 'react';
import { t } from '../languages/words.ts';

/** What the largest QR code holds, of any characters. */
const MAX_LENGTH = 2953;

/** `text` in capitals takes fewer, larger squares, which a camera reads more easily. */
export function QrCode({ text, label }: { text: string; label: string }) {
  if (text.length > MAX_LENGTH) return <p className="hint">{t.common.tooLongForQr}</p>;
  return <Squares text={text} label={label} />;
}

function Squares({ text, label }: { text: string; label: string }) {
  const { size, path } = useMemo(() => {
    const rows = encodeQR(text, 'raw', { ecc: 'low', border: 4 });
    const squares = rows.flatMap((row, y) => row.map((dark, x) => (dark ? `M${x} ${y}h1v1h-1z` : '')));
    return { size: rows.length, path: squares.join('') };
  }, [text]);
  return (
    <svg className="qr-code" viewBox={`0 0 ${size} ${size}`} role="img" aria-label={label} shapeRendering="crispEdges">
      <path d={path} />
    </svg>
  );
}
