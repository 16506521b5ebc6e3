import { formatOutpoint, type Outpoint, sameOutpoint, type Transaction, txidOf } from '../../bitcoin/transaction.ts';
import type { WatchedOutput, WatchedTransaction } from '../../node/ports/chain.ts';
import { toHex } from '../../values/bytes.ts';
import type { Txid } from '../../values/ids.ts';
import type { ChainView, Hold, Snapshot } from './chain-view.ts';
import type { Sighting } from './proofs.ts';

/** A wish to hear of one transaction, or of the spender of one output. */
export interface Registration {
  readonly txid: Txid;
  readonly outpoint?: Outpoint;
  readonly hold: Hold;
  withdrawn?: boolean;
  /** What the listener last accepted for this registration. */
  reported?: Sighting;
}

/** The transaction in `history` that spends the output; a proven one, if the server lists rivals. */
export function spenderIn(history: readonly Sighting[], outpoint: Outpoint): Sighting | undefined {
  const spends = (tx: Transaction) => tx.inputs.some((input) => sameOutpoint(input.outpoint, outpoint));
  const spenders = history.filter(({ tx }) => spends(tx));
  return spenders.find(({ place }) => place) ?? spenders[0];
}

/** What there is to tell about a registration. Throws if its script could not be read. */
export function findingOf({ txid, outpoint, hold }: Registration, snapshot: Snapshot): Sighting | undefined {
  const history = snapshot.historyOf(hold);
  return outpoint ? spenderIn(history, outpoint) : history.find(({ tx, place }) => place && txidOf(tx) === txid);
}

/** All that the listener has asked to hear of. Asking for the same thing twice changes nothing. */
export class Registrations {
  /** Goes up with each new registration. */
  additions = 0;
  readonly #byTxid = new Map<Txid, Map<string, Registration>>();
  #audience?: object;

  constructor(
    private readonly view: ChainView,
    private readonly added: () => void,
  ) {}

  all(): Registration[] {
    return [...this.#byTxid.values()].flatMap((group) => [...group.values()]);
  }

  /** Forgets what was reported, unless it was to this same audience. */
  reportTo(audience: object): void {
    if (audience !== this.#audience) for (const each of this.all()) each.reported = undefined;
    this.#audience = audience;
  }

  addTransaction({ txid, script }: WatchedTransaction): void {
    this.#add(txid, script);
  }

  addOutput({ outpoint, script }: WatchedOutput): void {
    this.#add(outpoint.txid, script, outpoint);
  }

  withdraw(txid: Txid): void {
    for (const registration of this.#byTxid.get(txid)?.values() ?? []) {
      registration.withdrawn = true;
      registration.hold.release();
    }
    this.#byTxid.delete(txid);
  }

  #add(txid: Txid, script: Uint8Array, outpoint?: Outpoint): void {
    const group = this.#byTxid.get(txid) ?? new Map<string, Registration>();
    const key = `${outpoint ? formatOutpoint(outpoint) : txid}/${toHex(script)}`;
    if (group.has(key)) return;
    this.#byTxid.set(txid, group.set(key, { txid, outpoint, hold: this.view.hold(script) }));
    this.additions++;
    this.added();
  }
}
