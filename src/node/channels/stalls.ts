import type { SentCommitment } from '../../lightning/channel/state.ts';
import type { Cancel } from '../ports/environment.ts';
import type { Services } from '../services.ts';
import type { ChannelManager } from './channel-manager.ts';
import type { ChannelRunner } from './channel-runner.ts';

/** A signature that is unanswered at two looks in a row has waited this long at least. An answer takes a second or two. */
const LOOK_INTERVAL_MS = 60_000;

/**
 * Hangs up on a peer that answers pings but not our `commitment_signed`. Until it does, nothing more can be signed, and
 * the HTLCs would in the end close the channel. A new connection repeats the message, which often frees a stuck peer.
 */
export function hangUpOnStalls({ environment: { clock }, journal }: Services, channels: ChannelManager): Cancel {
  /** The wait is not the peer's doing while our message is held back, or its answer may be among those unread. */
  const owedFor = ({ live, hasUpdatesInProgress, waitingMessages }: ChannelRunner) =>
    live?.session?.inStep && !hasUpdatesInProgress && waitingMessages === 0 ? live.sent : undefined;
  let unanswered = new Set<SentCommitment>();

  function look(): void {
    const before = unanswered;
    unanswered = new Set();
    cancel = clock.after(LOOK_INTERVAL_MS, look);
    if (journal.problem !== undefined || journal.replica?.problem !== undefined) return;
    for (const runner of channels.all()) {
      const sent = owedFor(runner);
      if (!sent) continue;
      if (before.has(sent))
        channels.peer(runner.channel.nodeId)?.disconnect('The peer has not answered our signature.');
      else unanswered.add(sent);
    }
  }

  let cancel = clock.after(LOOK_INTERVAL_MS, look);
  return () => cancel();
}
