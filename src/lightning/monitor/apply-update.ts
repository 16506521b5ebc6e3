import { present } from '../../values/errors.ts';
import { paymentHashOf } from '../forwarding/preimage.ts';
import { withRevocation } from '../keys/revocations.ts';
import type { Htlc } from '../transactions/ledger.ts';
import type { ChannelMonitor, KnownPreimage, MonitorSetup, RevokedCommitment } from './state.ts';
import type { MonitorChange, MonitorUpdate } from './updates.ts';

export interface Updated {
  readonly monitor: ChannelMonitor;
  /** To be stored in the same commit as the update. */
  readonly revoked: readonly RevokedCommitment[];
}

export const createMonitor = (setup: MonitorSetup): ChannelMonitor => ({
  ...setup,
  updateId: 0,
  revocations: [],
  preimages: [],
});

function preimagesFor(htlcs: readonly Htlc[], preimages: readonly KnownPreimage[]): KnownPreimage[] {
  const hashes = new Set(htlcs.map((htlc) => htlc.paymentHash));
  return preimages.filter(({ paymentHash }) => hashes.has(paymentHash));
}

/** Forgets the preimages of HTLCs that no valid commitment holds any more. */
function pruned(monitor: ChannelMonitor): ChannelMonitor {
  const htlcs = [monitor.holderCommitment, ...monitor.counterpartyCommitments].flatMap(({ ledger }) => ledger.htlcs);
  return { ...monitor, preimages: preimagesFor(htlcs, monitor.preimages) };
}

function applyRevocation(monitor: ChannelMonitor, secret: Uint8Array): Updated {
  const { number, ledger } = present(monitor.counterpartyCommitments[0], 'the commitment to revoke');
  const next = present(monitor.counterpartyCommitments[1], 'the commitment after the revoked one');
  const revocations = present(withRevocation(monitor.revocations, secret), 'a consistent revocation secret');

  const staying = new Set(next.ledger.htlcs.filter((htlc) => htlc.offerer === 'holder').map((htlc) => htlc.id));
  const htlcs = ledger.htlcs.map((htlc) =>
    htlc.source && staying.has(htlc.id) ? { ...htlc, source: undefined } : htlc,
  );
  const leaving = htlcs.filter((htlc) => htlc.source);
  return {
    monitor: pruned({ ...monitor, revocations, counterpartyCommitments: [next] }),
    revoked: htlcs.length > 0 ? [{ number, htlcs, preimages: preimagesFor(leaving, monitor.preimages) }] : [],
  };
}

function applyChange(monitor: ChannelMonitor, change: Exclude<MonitorChange, { kind: 'revocation' }>): ChannelMonitor {
  switch (change.kind) {
    case 'holderCommitment':
      return pruned({ ...monitor, holderCommitment: change.commitment });
    case 'counterpartyCommitment':
      return { ...monitor, counterpartyCommitments: [...monitor.counterpartyCommitments, change.commitment] };
    case 'preimage': {
      const paymentHash = paymentHashOf(change.preimage);
      if (monitor.preimages.some((known) => known.paymentHash === paymentHash)) return monitor;
      return { ...monitor, preimages: [...monitor.preimages, { paymentHash, preimage: change.preimage }] };
    }
    case 'closed':
      // Once we know that our commitment is revoked, nothing makes it safe again.
      return monitor.ending === 'behind' ? monitor : { ...monitor, ending: change.ending };
  }
}

/**
 * Throws, changing nothing, if the update is out of turn or would move a closed channel on: revoking a commitment that
 * the monitor may have broadcast would give the whole channel away.
 */
export function applyUpdate(before: ChannelMonitor, { id, changes }: MonitorUpdate): Updated {
  if (id !== before.updateId + 1) {
    throw new Error(`The monitor of channel ${before.channelId} is at update ${before.updateId}, and was given ${id}.`);
  }
  let monitor: ChannelMonitor = { ...before, updateId: id };
  const revoked: RevokedCommitment[] = [];
  for (const change of changes) {
    if (monitor.ending && change.kind !== 'preimage' && change.kind !== 'closed') {
      throw new Error(`Channel ${monitor.channelId} is closed, so its commitments can no longer change.`);
    }
    if (change.kind === 'revocation') {
      const updated = applyRevocation(monitor, change.secret);
      monitor = updated.monitor;
      revoked.push(...updated.revoked);
    } else {
      monitor = applyChange(monitor, change);
    }
  }
  return { monitor, revoked };
}
