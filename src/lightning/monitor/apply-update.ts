import { present } from '../../values/errors.ts';
import { withRevocation } from '../keys/revocations.ts';
import type { Htlc } from '../transactions/ledger.ts';
import { closingOf, withPreimage, withRecalled } from './facts.ts';
import type { ChannelMonitor, KnownPreimage, MonitorSetup, RevokedCommitment } from './state.ts';
import type { Ending, MonitorChange, MonitorUpdate } from './updates.ts';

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

/** `{ ...monitor, ...changes }`, but always of one shape, for the same reason as a channel's `changed`. */
function changed(monitor: ChannelMonitor, changes: Partial<ChannelMonitor>): ChannelMonitor {
  const copy = {
    channelId: monitor.channelId,
    userChannelId: monitor.userChannelId,
    nodeId: monitor.nodeId,
    keysId: monitor.keysId,
    terms: monitor.terms,
    funding: monitor.funding,
    destination: monitor.destination,
    holderCommitment: monitor.holderCommitment,
    counterpartyCommitments: monitor.counterpartyCommitments,
    updateId: monitor.updateId,
    revocations: monitor.revocations,
    preimages: monitor.preimages,
    irrevocableBelow: monitor.irrevocableBelow,
    ending: monitor.ending,
    unheardClosure: monitor.unheardClosure,
    chain: monitor.chain,
  } satisfies Record<keyof ChannelMonitor, unknown>;
  return Object.assign(copy, changes);
}

function preimagesFor(htlcs: readonly Htlc[], preimages: readonly KnownPreimage[]): KnownPreimage[] {
  const hashes = new Set(htlcs.map((htlc) => htlc.paymentHash));
  return preimages.filter(({ paymentHash }) => hashes.has(paymentHash));
}

/** Forgets the preimages of HTLCs that no valid commitment holds any more. */
function pruned(monitor: ChannelMonitor): ChannelMonitor {
  if (monitor.ending || monitor.preimages.length === 0) return monitor;
  const htlcs = [monitor.holderCommitment, ...monitor.counterpartyCommitments].flatMap(({ ledger }) => ledger.htlcs);
  return changed(monitor, { preimages: preimagesFor(htlcs, monitor.preimages) });
}

function applyRevocation(monitor: ChannelMonitor, secret: Uint8Array): Updated {
  const { number, ledger } = present(monitor.counterpartyCommitments[0], 'the commitment to revoke');
  const next = present(monitor.counterpartyCommitments[1], 'the commitment after the revoked one');
  const revocations = present(withRevocation(monitor.revocations, secret), 'a consistent revocation secret');

  const staying = new Set(next.ledger.htlcs.filter((htlc) => htlc.offerer === 'holder').map((htlc) => htlc.id));
  const htlcs = ledger.htlcs.map((htlc) =>
    htlc.source && staying.has(htlc.id) ? { ...htlc, source: undefined } : htlc,
  );
  const ending = htlcs.filter(({ offerer, source }) => source || offerer === 'counterparty');
  const revoked = htlcs.length > 0 ? [{ number, htlcs, preimages: preimagesFor(ending, monitor.preimages) }] : [];
  const irrevocableBelow = htlcs.reduce(
    (below, { offerer, id }) => (offerer === 'counterparty' ? Math.max(below, id + 1) : below),
    monitor.irrevocableBelow ?? 0,
  );
  const after = pruned(changed(monitor, { revocations, irrevocableBelow, counterpartyCommitments: [next] }));
  // It may be the very commitment that has confirmed.
  return { monitor: monitor.ending ? revoked.reduce(withRecalled, after) : after, revoked };
}

function endingAfter(monitor: ChannelMonitor, told: Ending): Ending {
  // Once we know that our commitment is revoked, nothing makes it safe again.
  if (monitor.ending === 'behind') return 'behind';
  // What has been spent was funded.
  return told === 'abandoned' && closingOf(monitor) ? 'spent' : told;
}

function applyChange(monitor: ChannelMonitor, change: Exclude<MonitorChange, { kind: 'revocation' }>): ChannelMonitor {
  switch (change.kind) {
    case 'holderCommitment':
      // The one that we have may be broadcast already, so it has to stay the one that we can claim from.
      return monitor.ending ? monitor : pruned(changed(monitor, { holderCommitment: change.commitment }));
    case 'counterpartyCommitment':
      return changed(monitor, { counterpartyCommitments: [...monitor.counterpartyCommitments, change.commitment] });
    case 'preimage':
      return withPreimage(monitor, change.preimage);
    case 'closed':
      return { ...monitor, ending: endingAfter(monitor, change.ending), unheardClosure: undefined };
  }
}

export const movesCommitments = ({ kind }: MonitorChange): boolean => kind !== 'preimage' && kind !== 'closed';

/**
 * Throws, changing nothing, if the update is out of turn or would move a closed channel on: revoking a commitment that
 * the monitor may have broadcast would give the whole channel away. A channel that has not yet heard of its end may
 * still send such changes. They are taken, and the caller has to keep the channel's messages from leaving.
 */
export function applyUpdate(before: ChannelMonitor, { id, changes }: MonitorUpdate): Updated {
  if (id !== before.updateId + 1) {
    throw new Error(`The monitor of channel ${before.channelId} is at update ${before.updateId}, and was given ${id}.`);
  }
  let monitor = changed(before, { updateId: id });
  const revoked: RevokedCommitment[] = [];
  for (const change of changes) {
    if (monitor.ending && !monitor.unheardClosure && movesCommitments(change)) {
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
