import type { Browser, LaunchOptions } from '@playwright/test';

/** For `chromium.launch` or `launchPersistentContext`. Throws if there is no Chromium. */
export async function chromiumOptions(): Promise<LaunchOptions> {
  const { CHROMIUM_ARGUMENTS, findChromium } = await import('../../scripts/find-chromium.js');
  const executablePath = findChromium();
  if (!executablePath) throw new Error('No Chromium was found. Install one, or name it in LEYDEN_CHROMIUM.');
  return { executablePath, args: CHROMIUM_ARGUMENTS };
}

let launched: Promise<Browser> | undefined;

/** One headless Chromium for the whole run, started when first needed. Its contexts keep their storage in memory. */
export function sharedChromium(): Promise<Browser> {
  launched ??= import('@playwright/test').then(async ({ chromium }) => chromium.launch(await chromiumOptions()));
  return launched;
}

export async function closeChromium(): Promise<void> {
  const browser = await launched?.catch(() => undefined);
  launched = undefined;
  await browser?.close();
}
