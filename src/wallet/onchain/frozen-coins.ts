import { listAll, type Store } from '../../node/ports/store.ts';
import { encode } from '../../wire/codec.ts';
import { decodeStored, record } from '../../wire/record.ts';

/** By `txid:index`. The key says it all. */
const FROZEN = 'wallet/frozen';
const storedFreeze = record({});
/** A large import must not hold up a payment's commit for long. */
const WRITES_AT_A_TIME = 500;

/** The outputs that the user keeps out of payments. One need not be known yet: labels may come before a rescan ends. */
export class FrozenCoins {
  onChange: () => void = () => {};

  private constructor(
    private readonly store: Store,
    private readonly frozen: Set<string>,
  ) {}

  static async load(store: Store): Promise<FrozenCoins> {
    const entries = await listAll(store, FROZEN);
    for (const { key, value } of entries) decodeStored(storedFreeze, value, `freeze of coin ${key}`);
    return new FrozenCoins(store, new Set(entries.map(({ key }) => key)));
  }

  get outpoints(): ReadonlySet<string> {
    return this.frozen;
  }

  /** Takes whether each outpoint is to be frozen. A change counts once it is stored. */
  async set(wanted: ReadonlyMap<string, boolean>): Promise<void> {
    const changes = [...wanted];
    const value = encode(storedFreeze, {});
    for (let start = 0; start < changes.length; start += WRITES_AT_A_TIME) {
      const batch = changes.slice(start, start + WRITES_AT_A_TIME);
      await this.store.commit(batch.map(([key, isFrozen]) => ({ namespace: FROZEN, key, ...(isFrozen && { value }) })));
      for (const [key, isFrozen] of batch) {
        if (isFrozen) this.frozen.add(key);
        else this.frozen.delete(key);
      }
      this.onChange();
    }
  }
}
