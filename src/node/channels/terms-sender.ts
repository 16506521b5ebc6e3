import { ourChannelUpdate } from '../../lightning/channel/forwarding-terms.ts';
import { isUsable } from '../../lightning/channel/state.ts';
import { send, step } from '../../lightning/channel/step.ts';
import type { NodeId } from '../../values/ids.ts';
import type { Peer } from '../peers/peer.ts';
import type { Services } from '../services.ts';
import type { ChannelRunner } from './channel-runner.ts';

/** Tells each channel's peer our forwarding terms, in a private `channel_update`. */
export class TermsSender {
  /** The connection on which each channel's peer was last told our forwarding terms, and their timestamp. */
  readonly #sent = new WeakMap<ChannelRunner, { readonly peer?: Peer; readonly timestamp: number }>();

  constructor(
    private readonly services: Services,
    private readonly peers: ReadonlyMap<NodeId, Peer>,
  ) {}

  /** Of the terms that the peer was last told. */
  timestampOf(runner: ChannelRunner): number | undefined {
    return this.#sent.get(runner)?.timestamp;
  }

  /** Makes the terms due again. */
  outdate(runner: ChannelRunner): void {
    this.#sent.set(runner, { timestamp: this.timestampOf(runner) ?? 0 });
  }

  /** Does nothing unless the channel is usable, and its peer has yet to hear them on this connection. */
  sendIfDue(runner: ChannelRunner): void {
    const { policies, keys, network, environment } = this.services;
    const { live } = runner;
    const peer = live && isUsable(live) && this.peers.get(live.nodeId);
    const last = this.#sent.get(runner);
    if (!peer || last?.peer === peer) return;
    // The peer ignores an update that is no newer than the last, even if both are from the same second.
    const timestamp = Math.max(Math.floor(environment.clock.now() / 1000), (last?.timestamp ?? 0) + 1);
    this.#sent.set(runner, { peer, timestamp });
    const update = ourChannelUpdate(live, policies.policyOf(live.channelId), {
      keys,
      chainHash: network.genesisHash,
      timestamp,
    });
    if (update) runner.apply(step(live, send(update)));
  }
}
