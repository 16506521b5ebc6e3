import type { Outpoint } from '../../bitcoin/transaction.ts';
import { requestForceClose } from '../../lightning/channel/ending.ts';
import type { PendingHtlc } from '../../lightning/channel/pending-htlcs.ts';
import { requestShutdown } from '../../lightning/channel/shutdown.ts';
import type { Channel, LiveChannel } from '../../lightning/channel/state.ts';
import type { Step } from '../../lightning/channel/step.ts';
import { type OpenBy, openBy } from '../../lightning/monitor/absence.ts';
import type { FeeratePerKw, Msat, Sat } from '../../values/amounts.ts';
import { LeydenError, present } from '../../values/errors.ts';
import type { ChannelId, NodeId, ShortChannelId, Txid } from '../../values/ids.ts';
import type { ChainMonitor } from '../monitors/chain-monitor.ts';
import type { ChannelBalances } from '../monitors/channel-balances.ts';
import type { Services } from '../services.ts';
import type { ChannelDesk } from './channel-desk.ts';
import type { ChannelManager } from './channel-manager.ts';
import { detailsOf } from './details.ts';

export type { OpenBy, PendingHtlc };

export interface ChannelsApi {
  /** Opens a channel to a connected peer from on-chain funds. Resolves once the funding is signed and on its way. */
  openChannel(request: OpenChannelRequest): Promise<ChannelId>;
  /** Opens several channels from one funding transaction: all of them, or none. The ids are in the same order. */
  openChannels(
    requests: readonly Omit<OpenChannelRequest, 'feerate'>[],
    options?: Pick<OpenChannelRequest, 'feerate'>,
  ): Promise<ChannelId[]>;
  /** Starts a cooperative close, which needs the peer. `channelClosed` tells when it is agreed. */
  closeChannel(channelId: ChannelId): Promise<void>;
  /**
   * Closes without the peer. It costs more, and our share comes back only after the channel's `closeDelay`.
   * A channel that the peer has yet to fund is dropped, or, if it holds a gift, the call rejects with `notReady`.
   * So it does for a channel with an `unconfirmedState`, open or ended, unless the risk is accepted.
   */
  forceCloseChannel(channelId: ChannelId, options?: ForceCloseOptions): Promise<void>;
  /** The channels that are opening, open, or closing cooperatively. */
  channels(): ChannelDetails[];
  /** For every channel, open or closed, the money that is not in the on-chain wallet yet, and what it waits for. */
  claimableBalances(): ChannelBalances[];
  /** The block by which the node must run again if it stops now, and why. Nothing if no money depends on that. */
  openBy(): OpenBy | undefined;
}

/**
 * Why our commitment may be revoked for all that we know, and so is not broadcast.
 * - `restored`: the channel comes from a backup, and its peer has not yet shown that it is current.
 * - `maybeReplaced`: the backup server cannot confirm that no other device has taken over.
 */
export type UnconfirmedState = 'restored' | 'maybeReplaced';

export interface ForceCloseOptions {
  /** Broadcasts in spite of an `unconfirmedState`. If the state is an old one, the peer takes the whole channel. */
  readonly acceptRisk?: true;
}

export interface OpenChannelRequest {
  readonly nodeId: NodeId;
  readonly amount: Sat;
  /** A gift to the peer out of `amount`. */
  readonly push?: Msat;
  /** Whether to tell the network about the channel, so that strangers can route through it. Private by default. */
  readonly announce?: boolean;
  /** Whether to use the channel before its funding confirms. The peer has to trust us, or the call rejects. */
  readonly zeroConf?: boolean;
  /** Whether a private channel is to forward under its alias only, so that nobody can probe for its funding output. */
  readonly aliasOnly?: boolean;
  /** Whether the peer may spend all of its share. It then has nothing to lose by trying an old commitment. */
  readonly waiveReserve?: boolean;
  /** For the funding transaction; the default is the chain source's estimate. */
  readonly feerate?: FeeratePerKw;
  /** Any 128-bit number of the caller's, repeated in details and events. Random by default. */
  readonly userChannelId?: bigint;
}

export interface InboundChannelRequest {
  readonly nodeId: NodeId;
  /** Random, and repeated in the channel's details and events. */
  readonly userChannelId: bigint;
  readonly type: ChannelDetails['type'];
  readonly capacity: Sat;
  /** What the peer gives us out of it. */
  readonly push: Msat;
  /** Whether the network will be told about the channel, and so about this node. */
  readonly isPublic: boolean;
  /** The peer will not wait for confirmations, so any answer but `'zeroConf'` refuses. */
  readonly needsZeroConf: boolean;
}

/**
 * `'zeroConf'` accepts a channel and uses it at once. Until its funding confirms, the peer can take back all that we
 * receive in it, so give that answer only to a peer that you trust with that much.
 */
export type ChannelApproval = boolean | 'zeroConf';

export interface ChannelDetails {
  readonly channelId: ChannelId;
  readonly userChannelId: bigint;
  readonly nodeId: NodeId;
  /** `opening` until both sides have seen the funding confirm, or have agreed not to wait for that. */
  readonly state: 'opening' | 'open' | 'closing';
  readonly type: 'anchors' | 'staticRemoteKey';
  readonly isFunder: boolean;
  /** Whether the channel is one to announce to the network. */
  readonly isPublic: boolean;
  /** Open, with the peer connected and in step. */
  readonly isUsable: boolean;
  readonly funding: Outpoint;
  readonly capacity: Sat;
  readonly confirmations: number;
  /** Zero for a zero-conf channel. */
  readonly confirmationsRequired: number;
  /** Known while the funding is confirmed. */
  readonly shortChannelId?: ShortChannelId;
  /** A name under which we forward into the channel, confirmed or not. */
  readonly alias: ShortChannelId;
  /** Our share, before the fees of closing. Payments that we are sending are already taken off. */
  readonly balance: Msat;
  /**
   * The largest single HTLC that we can send now, fees included, within every limit: reserve, commitment fee, slots,
   * value in flight and dust. Zero if there is none. It does not drop while the peer is away: see `isUsable`.
   */
  readonly sendable: Msat;
  /** The largest single HTLC that the peer can send us now. */
  readonly receivable: Msat;
  /** The smallest HTLC that we can send now, or zero if there is none. It rises when no more dust fits. */
  readonly minSendable: Msat;
  /** The same for the peer. */
  readonly minReceivable: Msat;
  /** The part of our share that we may not spend while the channel is open. */
  readonly reserve: Sat;
  readonly feerate: FeeratePerKw;
  readonly pendingHtlcs: readonly PendingHtlc[];
  /** The blocks that our share waits after we force-close. */
  readonly closeDelay: number;
  /**
   * How far a cooperative close has got: `requested` until both sides have said so, `draining` while HTLCs are
   * pending, `negotiating` until the transaction is signed, and `agreed` until it confirms.
   */
  readonly shutdown?: 'requested' | 'draining' | 'negotiating' | 'agreed';
  /** Known once a cooperative close is agreed. */
  readonly closingTxid?: Txid;
  /** While this is set, a force-close could forfeit the channel. */
  readonly unconfirmedState?: UnconfirmedState;
}

const RISKS: Readonly<Record<UnconfirmedState, string>> = {
  restored:
    'This channel comes from a backup, and its peer has not confirmed that it is current. Closing it from an old state forfeits all its money. Wait for the peer, or accept that risk.',
  maybeReplaced:
    'The backup server cannot confirm that no other device has taken over. If one has, closing from here forfeits all the money in this channel. Wait for the server and the peer, or accept that risk.',
};

export function channelsApi(
  services: Services,
  channels: ChannelManager,
  desk: ChannelDesk,
  monitors: ChainMonitor,
): ChannelsApi {
  const command = (channelId: ChannelId, transition: (channel: LiveChannel) => Step<Channel>) =>
    services.journal.command(() => {
      const runner = channels.get(channelId);
      if (!runner?.live) throw new LeydenError('unknownChannel', `There is no open channel ${channelId}.`);
      runner.apply(transition(runner.live));
    });

  async function forceCloseChannel(channelId: ChannelId, options?: ForceCloseOptions): Promise<void> {
    const acceptsRisk = options?.acceptRisk === true;
    if (acceptsRisk && (await services.journal.replica?.checkFence()) === 'replaced') {
      throw new LeydenError('backupConflict', 'Another device has taken over this wallet. Close the channel there.');
    }
    const doubt = monitors.doubtAbout(channelId);
    if (!doubt) return command(channelId, requestForceClose);
    if (!acceptsRisk) throw new LeydenError('notReady', RISKS[doubt]);
    return services.journal.command(() => {
      const runner = channels.get(channelId);
      if (runner?.live) runner.apply(requestForceClose(runner.live));
      monitors.takeRisk(channelId);
    });
  }

  const details = (channel: LiveChannel): ChannelDetails => ({
    ...detailsOf(channel, services),
    unconfirmedState: monitors.guard.doubtAbout(channel.channelId),
  });
  return {
    openChannel: async (request) => present((await desk.open([request], request.feerate))[0], 'the new channel'),
    openChannels: (requests, options) => desk.open(requests, options?.feerate),
    closeChannel: (channelId) => command(channelId, requestShutdown),
    forceCloseChannel,
    channels: () => channels.all().flatMap(({ visible }) => (visible?.kind === 'live' ? [details(visible)] : [])),
    claimableBalances: () => monitors.claimableBalances(),
    openBy: () => openBy(monitors.monitors.values(), services.chain.height),
  };
}
