// Runs in a Chromium worker: it is sent a benchmark's name, and answers with its figures.
import { loadCrypto } from '../../src/crypto/index.ts';

self.onmessage = async ({ data: name }: MessageEvent<string>) => {
  try {
    if (!crossOriginIsolated) throw new Error('The page is not isolated, so its clock is too coarse.');
    if ((await loadCrypto()).name !== 'wasm') throw new Error('The WASM back end did not load.');
    // Imported late because the rival awaits its own WASM, and a message that came meanwhile would be lost.
    const { contests } = await import('../groups/crypto-contests.ts');
    const { timingChecks } = await import('../groups/timing-checks.ts');
    self.postMessage({ figures: await { ...contests, ...timingChecks }[name]?.() });
  } catch (error) {
    self.postMessage({ failure: String(error) });
  }
};
