import { t } from '../languages/words.ts';
import { Refusal } from '../text/problem-text.ts';

interface DetectorClass {
  new (options: { formats: ['qr_code'] }): { detect(image: ImageBitmapSource): Promise<{ rawValue: string }[]> };
  getSupportedFormats(): Promise<readonly string[]>;
}

/** A photograph is scaled down to this many pixels a side, which still resolves the densest code. */
const MAX_SIDE = 2000;
const MAX_FILE_BYTES = 30 * 1024 * 1024;

/** Gives the text of the QR code in a picture, by the browser's own detector where it has one that reads them. */
export async function openQrReader(): Promise<(picture: ImageBitmapSource) => Promise<string | undefined>> {
  const native = (globalThis as { BarcodeDetector?: DetectorClass }).BarcodeDetector;
  const formats = await native?.getSupportedFormats().catch((): readonly string[] => []);
  const Detector: DetectorClass =
    native && formats?.includes('qr_code') ? native : (await import('qr/decode.js')).BarcodeDetector;
  const detector = new Detector({ formats: ['qr_code'] });
  return async (picture) => (await detector.detect(picture))[0]?.rawValue;
}

export async function readQrFile(file: Blob): Promise<string> {
  const image = file.size <= MAX_FILE_BYTES && (await createImageBitmap(file).catch(() => undefined));
  if (!image) throw new Refusal('malformed', t.send.scan.notAnImage);
  const scale = Math.min(1, MAX_SIDE / Math.max(image.width, image.height));
  const canvas = document.createElement('canvas');
  canvas.width = Math.ceil(image.width * scale);
  canvas.height = Math.ceil(image.height * scale);
  const paper = canvas.getContext('2d');
  if (paper) {
    // A transparent background would read as black.
    paper.fillStyle = 'white';
    paper.fillRect(0, 0, canvas.width, canvas.height);
    paper.drawImage(image, 0, 0, canvas.width, canvas.height);
  }
  image.close();
  const text = await (await openQrReader())(canvas);
  if (!text) throw new Refusal('unrecognisedRequest', t.send.scan.noCode);
  return text;
}
