import { askToKeepStorage } from './kept-storage.ts';
import { currentPath, navigate } from './router.ts';

/** What the page does once the worker has created or restored a wallet. */
export function enterWallet(): void {
  if (currentPath() !== '/') navigate('/', { replace: true });
  void askToKeepStorage();
}
