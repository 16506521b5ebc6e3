import { currentPath, navigate } from './router.ts';

/** What the page does once the worker has created or restored a wallet. */
export async function adoptWallet(opening: Promise<void>): Promise<void> {
  await opening;
  if (currentPath() !== '/') navigate('/', { replace: true });
  // Asks the browser not to evict the wallet when the disk fills. Only a page may ask, and a refusal changes nothing.
  navigator.storage?.persist?.().catch(console.warn);
}
