import { lazy, Suspense, useEffect, useRef, useState } from 'react';
import { t } from '../languages/words.ts';
import { useAction } from '../state/use-action.ts';
import { Refusal } from '../text/problem-text.ts';
import { Button } from './button.tsx';
import { Loading } from './loading.tsx';
import { Notice } from './notice.tsx';

const Scanner = lazy(() => import('./scanner.tsx'));

async function readClipboard(): Promise<string> {
  const text = await navigator.clipboard.readText().catch(() => '');
  if (text.trim() === '') throw new Refusal('unrecognisedRequest', t.send.noClipboard);
  return text;
}

const readImage = async (file: File) => (await import('../state/qr-reader.ts')).readQrFile(file);

/** The ways to get a request without typing: the camera, the clipboard, and an image that is chosen or pasted. */
export function RequestSources({ onRead }: { onRead(text: string): void }) {
  const picker = useRef<HTMLInputElement>(null);
  const [isScanning, setIsScanning] = useState(false);
  const take = useAction(async (read: () => Promise<string> | string) => {
    setIsScanning(false);
    onRead(await read());
  });
  const takeImage = (file: File | undefined) => file && take.run(() => readImage(file));
  useEffect(() => {
    const onPaste = (event: ClipboardEvent) => takeImage(event.clipboardData?.files[0]);
    document.addEventListener('paste', onPaste);
    return () => document.removeEventListener('paste', onPaste);
  });
  return (
    <>
      <div className="request-sources">
        <Button icon={isScanning ? 'cross' : 'scan'} onClick={() => setIsScanning(!isScanning)} data-testid="send-scan">
          {isScanning ? t.common.close : t.send.scan.start}
        </Button>
        <Button icon="paste" onClick={() => take.run(readClipboard)} data-testid="send-paste">
          {t.send.paste}
        </Button>
        <Button icon="image" busy={take.busy} onClick={() => picker.current?.click()}>
          {t.send.scan.image}
        </Button>
      </div>
      <input
        ref={picker}
        type="file"
        accept="image/*"
        hidden
        data-testid="send-image"
        onChange={({ target }) => {
          void takeImage(target.files?.[0]);
          // Or choosing the same file again would go unnoticed.
          target.value = '';
        }}
      />
      {isScanning ? (
        <Suspense fallback={<Loading />}>
          <Scanner onRead={(text) => take.run(() => text)} />
        </Suspense>
      ) : (
        <Notice tone="problem">{take.problem}</Notice>
      )}
    </>
  );
}
