import { listAll, type Store, type Write } from '../../node/ports/store.ts';
import { encode, flag, text } from '../../wire/codec.ts';
import { decodeStored, oneOf, record, records } from '../../wire/record.ts';
import type { NetworkChoice, NetworkServers, Realm } from '../app-api.ts';

const CHOICES = 'app/networks';
const CURRENT = { namespace: 'app/current', key: 'realm' };
const CHECKED_PHRASES = 'app/checked-phrases';
const MAINNET_RISK = { namespace: 'app/current', key: 'mainnet-risk' };

const realm = oneOf('sandbox', 'mainnet', 'testnet', 'signet', 'regtest');
const storedCurrent = record({ realm: [0, realm] });
const storedCheck = record({ realm: [0, realm] });
const storedRisk = record({ accepted: [0, flag] });
const storedServers = record({
  electrum: [0, records(text)],
  gateway: [1, text, 'optional'],
  snapshots: [3, text, 'optional'],
  doh: [5, text, 'optional'],
  backup: [7, text, 'optional'],
  tower: [11, text, 'optional'],
});
const storedChoice = record({
  network: [0, oneOf('mainnet', 'testnet', 'signet', 'regtest')],
  servers: [2, storedServers],
});

export interface Chosen {
  /** Absent until a network has been chosen. */
  readonly current?: NetworkChoice;
  /** The servers last used on each network. */
  readonly saved: readonly NetworkServers[];
  readonly acceptsMainnetRisk: boolean;
  /** Where the user has shown that they have the phrase. */
  readonly checkedPhrases: readonly Realm[];
}

/** What the user chose, in a store that belongs to no wallet. It is open only during a call, under the writer's lock. */
export class Preferences {
  constructor(private readonly openStore: () => Promise<Store>) {}

  read(): Promise<Chosen> {
    return this.#withStore(async (store) => {
      const [current, risk, choices, checks] = await Promise.all([
        store.get(CURRENT.namespace, CURRENT.key),
        store.get(MAINNET_RISK.namespace, MAINNET_RISK.key),
        listAll(store, CHOICES),
        listAll(store, CHECKED_PHRASES),
      ]);
      const saved = choices.map(({ value }) => decodeStored(storedChoice, value, 'list of servers'));
      const name: Realm | undefined = current && decodeStored(storedCurrent, current, 'choice of network').realm;
      return {
        current: name === 'sandbox' ? { network: name } : saved.find(({ network }) => network === name),
        saved,
        acceptsMainnetRisk: risk !== undefined,
        checkedPhrases: checks.map(({ value }) => decodeStored(storedCheck, value, 'check of a phrase').realm),
      };
    });
  }

  choose(choice: NetworkChoice): Promise<void> {
    const writes: Write[] = [{ ...CURRENT, value: encode(storedCurrent, { realm: choice.network }) }];
    if (choice.network !== 'sandbox') {
      writes.push({ namespace: CHOICES, key: choice.network, value: encode(storedChoice, choice) });
    }
    return this.#withStore((store) => store.commit(writes));
  }

  acceptMainnetRisk(): Promise<void> {
    const value = encode(storedRisk, { accepted: true });
    return this.#withStore((store) => store.commit([{ ...MAINNET_RISK, value }]));
  }

  setPhraseChecked(realm: Realm, isChecked: boolean): Promise<void> {
    const value = isChecked ? encode(storedCheck, { realm }) : undefined;
    return this.#withStore((store) => store.commit([{ namespace: CHECKED_PHRASES, key: realm, value }]));
  }

  async #withStore<T>(action: (store: Store) => Promise<T>): Promise<T> {
    const store = await this.openStore();
    try {
      return await action(store);
    } finally {
      await store.close();
    }
  }
}
