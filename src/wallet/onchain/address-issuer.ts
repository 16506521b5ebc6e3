import type { Journal } from './journal.ts';
import type { Branch, Keychain } from './keychain.ts';
import type { Ledger } from './ledger.ts';
import { GAP_LIMIT } from './scanner.ts';

/** How far past the last confirmed payment we hand out addresses. Some wallets look less far for change. */
const SAFE_GAP: Readonly<Record<Branch, number>> = { receive: GAP_LIMIT, change: 5 };

/** Hands out unused addresses, and only those that another wallet would find from the phrase. */
export class AddressIssuer {
  constructor(
    private readonly keys: Keychain,
    private readonly journal: Journal,
    private readonly ledger: () => Ledger,
  ) {}

  /** The script to show the user. It stays the same until it has been paid. */
  receiveScript(): Uint8Array {
    const { shown } = this.journal.account;
    const stillGood =
      shown !== undefined && !this.ledger().used.receive.has(shown) && shown <= this.#lastSafe('receive');
    const index = stillGood ? shown : this.#issue();
    if (index !== shown) this.journal.updateAccount({ shown: index });
    return this.keys.address('receive', index).script;
  }

  nextScript(): Uint8Array {
    return this.keys.address('receive', this.#issue()).script;
  }

  changeScript(): Uint8Array {
    return this.keys.address('change', this.#firstUnused('change', 0)).script;
  }

  /** The highest index that another wallet would find from the phrase, whatever happens to unconfirmed payments. */
  #lastSafe(branch: Branch): number {
    return this.ledger().lastConfirmed[branch] + SAFE_GAP[branch];
  }

  /** The first unused index from `start` on. When the safe ones run out the last is used again: privacy yields to funds. */
  #firstUnused(branch: Branch, start: number): number {
    let index = Math.max(start, this.ledger().lastConfirmed[branch] + 1);
    while (this.ledger().used[branch].has(index)) index++;
    return Math.min(index, this.#lastSafe(branch));
  }

  #issue(): number {
    const { issued } = this.journal.account;
    const index = this.#firstUnused('receive', issued);
    if (index >= issued) this.journal.updateAccount({ issued: index + 1 });
    return index;
  }
}
