import { revokedCount } from '../../lightning/keys/revocations.ts';
import type { ChannelMonitor } from '../../lightning/monitor/state.ts';
import type { MonitorUpdate } from '../../lightning/monitor/updates.ts';
import type { Ledger } from '../../lightning/transactions/ledger.ts';
import { storedLedger } from '../../lightning/transactions/records.ts';
import type { ChannelId } from '../../values/ids.ts';
import { u48 } from '../../wire/codec.ts';
import { record } from '../../wire/record.ts';
import type { Journal, Table } from '../journal.ts';

interface RevokedState {
  readonly ledger: Ledger;
  /** Every state from this number up to this state is kept. */
  readonly keptSince: number;
}

const revokedState = record({ ledger: [0, storedLedger], keptSince: [2, u48] });

/** By commitment number. */
export const statesOf = (channelId: ChannelId): Table<RevokedState> => ({
  namespace: `node/tower/${channelId}`,
  what: 'revoked state',
  codec: revokedState,
});

/**
 * The ledgers of the counterparty's revoked commitments. A monitor forgets them, as it can read a breach off the chain;
 * to sign beforehand, the whole commitment has to be rebuilt. They outlast their upload, for the sake of the next tower.
 */
export class RevokedStates {
  readonly #keptSince = new Map<ChannelId, number>();

  private constructor(private readonly journal: Journal) {}

  static async load(journal: Journal, monitors: Iterable<ChannelMonitor>): Promise<RevokedStates> {
    const states = new RevokedStates(journal);
    for (const { channelId, revocations } of monitors) {
      const count = revokedCount(revocations);
      // Damage here must not keep the node from starting. The upload that needs the record reports it.
      const last = await journal.read(statesOf(channelId), String(count - 1)).catch(() => undefined);
      states.#keptSince.set(channelId, last?.keptSince ?? count);
    }
    return states;
  }

  /** Keeps what `update` revokes, in the update's own commit. Returns whether there was any. */
  keep({ channelId, counterpartyCommitments }: ChannelMonitor, { changes }: MonitorUpdate): boolean {
    const added = changes.flatMap((change) => (change.kind === 'counterpartyCommitment' ? [change.commitment] : []));
    const count = changes.filter(({ kind }) => kind === 'revocation').length;
    for (const { number, ledger } of [...counterpartyCommitments, ...added].slice(0, count)) {
      const htlcs = ledger.htlcs.map((htlc) => ({ ...htlc, source: undefined }));
      const state = { ledger: { ...ledger, htlcs }, keptSince: this.keptSince(channelId) };
      this.journal.put(statesOf(channelId), String(number), state);
    }
    return count > 0;
  }

  /** Above zero if the channel was used without a tower. */
  keptSince(channelId: ChannelId): number {
    return this.#keptSince.get(channelId) ?? 0;
  }

  async ledger(channelId: ChannelId, number: number): Promise<Ledger | undefined> {
    return (await this.journal.read(statesOf(channelId), String(number)))?.ledger;
  }
}
