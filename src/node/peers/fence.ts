/**
 * A device that may have been replaced stays away from its peers. It would take the connection from its successor,
 * and its old state, or its not knowing a newer channel, would have that channel closed.
 */
import { LeydenError } from '../../values/errors.ts';
import type { Changes } from '../changes.ts';
import type { Journal } from '../journal.ts';
import type { ChainMonitor } from '../monitors/chain-monitor.ts';
import type { Cancel } from '../ports/environment.ts';
import type { Replica } from '../ports/replica.ts';
import type { Dial, Socket } from '../ports/sockets.ts';
import type { PeerManager } from './peer-manager.ts';

/** A dial waits out an outage rather than backing off, so that peers return as soon as the server does. */
const OUTAGE_PATIENCE_MS = 60_000;

export function fencedDial(dial: Dial, replica: Replica | undefined, changes: Changes): Dial {
  if (!replica) return dial;
  const isSole = async () => replica.problem === undefined && (await replica.checkFence()) === 'sole';
  return async (url) => {
    if (await isSole()) return dial(url);
    await changes.until(() => replica.problem === undefined, OUTAGE_PATIENCE_MS);
    if (await isSole()) return dial(url);
    throw new LeydenError('backupUnreachable', replica.problem ?? 'The backup server has not answered yet.');
  };
}

export function fencedAccept(peers: PeerManager, replica: Replica | undefined): (socket: Socket) => void {
  if (!replica) return (socket) => peers.accept(socket);
  return (socket) => {
    if (replica.problem !== undefined) socket.close();
    else void replica.checkFence().then((fence) => (fence === 'sole' ? peers.accept(socket) : socket.close()));
  };
}

/** A server that has lost our state may have lost a takeover with it. Each peer is met afresh, to say if we are current. */
export function askPeersAfterLapse(journal: Journal, { monitors, guard }: ChainMonitor, peers: PeerManager): void {
  journal.replica?.onLapse(() => {
    const doubted = [...monitors.values()].filter(({ channelId }) => guard.unfence(channelId));
    for (const { nodeId, connected } of peers.peers()) {
      const isAsked = connected && doubted.some((monitor) => monitor.nodeId === nodeId);
      if (isAsked) peers.disconnect(nodeId, 'The backup server did not have the latest state.');
    }
    return journal.durable();
  });
}

/** A peer that sees us gone fails new payments at once, where one that waits for an answer would let them hang. */
export function hangUpWhilePaused(peers: PeerManager, replica: Replica | undefined, changes: Changes): Cancel {
  if (!replica) return () => {};
  return replica.onChange(() => {
    const { problem } = replica;
    if (problem !== undefined) {
      for (const { nodeId, connected } of peers.peers()) if (connected) peers.disconnect(nodeId, problem);
    }
    changes.announce();
  });
}
