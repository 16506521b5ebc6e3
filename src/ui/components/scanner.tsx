import { useEffect, useEffectEvent, useRef, useState } from 'react';
import { t } from '../languages/words.ts';
import { openQrReader } from '../state/qr-reader.ts';
import { Notice } from './notice.tsx';

/** Between frames, so that a slow phone still answers a tap. */
const REST_MS = 120;

/** Resolves to the first code that the camera sees. The camera is on until `signal` aborts. */
async function watch(video: HTMLVideoElement, signal: AbortSignal): Promise<string | undefined> {
  const stream = await navigator.mediaDevices.getUserMedia({ video: { facingMode: 'environment', width: 1280 } });
  function turnOff() {
    for (const track of stream.getTracks()) track.stop();
  }
  if (signal.aborted) return void turnOff();
  signal.addEventListener('abort', turnOff);
  video.srcObject = stream;
  const [read] = await Promise.all([openQrReader(), video.play()]);
  while (!signal.aborted) {
    if (!stream.active) throw new Error('The camera has stopped.');
    const text = await read(video);
    if (text) return text;
    await new Promise((resolve) => setTimeout(resolve, REST_MS));
  }
  return undefined;
}

export default function Scanner({ onRead }: { onRead(text: string): void }) {
  const video = useRef<HTMLVideoElement>(null);
  const [trouble, setTrouble] = useState<'denied' | 'unavailable'>();
  const found = useEffectEvent(onRead);
  useEffect(() => {
    if (!video.current) return undefined;
    const camera = new AbortController();
    watch(video.current, camera.signal)
      .then(
        (text) => text && !camera.signal.aborted && found(text),
        (error: Error) =>
          camera.signal.aborted || setTrouble(error.name === 'NotAllowedError' ? 'denied' : 'unavailable'),
      )
      .finally(() => camera.abort());
    return () => camera.abort();
  }, []);
  if (trouble) return <Notice tone="problem">{t.send.scan[trouble]}</Notice>;
  return (
    <div className="scanner" data-testid="scanner">
      <video ref={video} muted playsInline aria-label={t.send.scan.camera} />
      <p role="status">{t.send.scan.aim}</p>
    </div>
  );
}
