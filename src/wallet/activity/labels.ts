import { listAll, type Store } from '../../node/ports/store.ts';
import { encode, type Infer, text } from '../../wire/codec.ts';
import { decodeStored, record } from '../../wire/record.ts';

/** By `type:ref`. */
const LABELS = 'wallet/labels';
/** A large import must not hold up a payment's commit for long. */
const WRITES_AT_A_TIME = 500;

/** In characters, as BIP 329 suggests. */
export const MAX_LABEL_LENGTH = 255;

const storedLabel = record({ type: [0, text], ref: [2, text], label: [4, text], origin: [5, text, 'optional'] });

/** A record of BIP 329. */
export type Label = Infer<typeof storedLabel>;

export const labelKey = (type: string, ref: string): string => `${type}:${ref}`;

/** The labels, read once when first needed, since a search looks up every entry's. */
export class Labels {
  readonly #store: Store;
  #loading?: Promise<Map<string, Label>>;

  constructor(store: Store) {
    this.#store = store;
  }

  /** The label of the first of `keys` that has one. */
  async first(keys: readonly string[]): Promise<string | undefined> {
    const labels = await this.#labels();
    return keys.map((key) => labels.get(key)).find(Boolean)?.label;
  }

  /** By `labelKey`. It follows later changes. */
  byKey(): Promise<ReadonlyMap<string, Label>> {
    return this.#labels();
  }

  async all(): Promise<Label[]> {
    return [...(await this.#labels()).values()];
  }

  /** An empty label removes the one that is there. */
  async put(changes: readonly Label[]): Promise<void> {
    const labels = await this.#labels();
    for (let start = 0; start < changes.length; start += WRITES_AT_A_TIME) {
      const batch = changes
        .slice(start, start + WRITES_AT_A_TIME)
        .map((each) => [labelKey(each.type, each.ref), each.label === '' ? undefined : each] as const);
      await this.#store.commit(
        batch.map(([key, label]) => ({ namespace: LABELS, key, value: label && encode(storedLabel, label) })),
      );
      for (const [key, label] of batch) {
        if (label) labels.set(key, label);
        else labels.delete(key);
      }
    }
  }

  #labels(): Promise<Map<string, Label>> {
    this.#loading ??= listAll(this.#store, LABELS).then(
      (entries) => new Map(entries.map(({ key, value }) => [key, decodeStored(storedLabel, value, `label ${key}`)])),
      (error: unknown) => {
        this.#loading = undefined;
        throw error;
      },
    );
    return this.#loading;
  }
}
