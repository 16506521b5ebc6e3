import { observable } from './observable.ts';

const KEY = 'leyden-followed-payment';

/** Session storage may be switched off. Then the payment is still in the activity, only not pointed out. */
function tolerantly<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

const followed = observable(tolerantly(() => sessionStorage.getItem(KEY)) ?? undefined);

/** The id of the payment whose outcome the user has yet to acknowledge. It outlives a reload. */
export const useFollowedPayment = followed.use;

export function followPayment(id: string | undefined): void {
  tolerantly(() => (id ? sessionStorage.setItem(KEY, id) : sessionStorage.removeItem(KEY)));
  followed.set(id);
}
