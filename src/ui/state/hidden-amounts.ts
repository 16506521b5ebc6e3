import { preference } from './preference.ts';

const amounts = preference('amounts', ['shown', 'hidden']);

/** Whether balances and past payments are kept from whoever looks over the user's shoulder. */
export const useAreAmountsHidden = (): boolean => amounts.use() === 'hidden';

export const hideAmounts = (hidden: boolean): void => amounts.set(hidden ? 'hidden' : 'shown');
