import { observable } from './observable.ts';

const isKept = observable<boolean | undefined>(undefined);

/** Whether the browser has promised not to evict the wallet. `undefined` until it has said. */
export const useIsStorageKept = isKept.use;

async function record(answer: Promise<boolean> | undefined): Promise<void> {
  isKept.set((await answer?.catch(() => false)) ?? false);
}

export const checkKeptStorage = (): Promise<void> => record(navigator.storage?.persisted?.());

/** Only a page may ask, and Firefox asks the user in turn. A refusal changes nothing. */
export const askToKeepStorage = (): Promise<void> => record(navigator.storage?.persist?.());
