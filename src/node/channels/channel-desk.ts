import { FEERATE_CEILING } from '../../lightning/feerates.ts';
import { FEERATE_FLOOR, type FeeratePerKw } from '../../values/amounts.ts';
import { LeydenError } from '../../values/errors.ts';
import type { ChannelId } from '../../values/ids.ts';
import { complaintText } from '../../wire/messages/control.ts';
import type { ChannelMessage } from '../../wire/messages/index.ts';
import type { NodeOptions, OpenChannelRequest } from '../api.ts';
import type { Peer, PeerHandler } from '../peers/peer.ts';
import { InboundOpenings } from './inbound-openings.ts';
import { type OpeningHost, OutboundOpening } from './outbound-opening.ts';

const MAX_USER_CHANNEL_ID = 2n ** 128n - 1n;

/** Sorts what peers send between the channels that are being opened and those that are funded. */
export class ChannelDesk implements PeerHandler {
  readonly #inbound: InboundOpenings;
  readonly #outbound = new Set<OutboundOpening>();

  constructor(
    private readonly host: OpeningHost,
    approve: NodeOptions['approveChannel'],
  ) {
    this.#inbound = new InboundOpenings(host.services, host.channels, approve);
  }

  /**
   * Resolves once the channels are stored. `onSigned` runs in the turn that commits us to the funding, and can still
   * call it off by throwing.
   */
  async open(
    requests: readonly OpenChannelRequest[],
    feerate?: FeeratePerKw,
    onSigned?: () => void,
  ): Promise<ChannelId[]> {
    const { channels, services } = this.host;
    services.journal.checkActive();
    if (requests.length === 0) throw new LeydenError('invalidArgument', 'Name at least one channel to open.');
    if (feerate !== undefined && !(feerate >= FEERATE_FLOOR && feerate <= FEERATE_CEILING)) {
      throw new LeydenError('invalidArgument', `Use a feerate from ${FEERATE_FLOOR} to ${FEERATE_CEILING} sat/kw.`);
    }
    const withPeers = requests.map((request) => {
      const { nodeId, userChannelId = 0n } = request;
      const peer = channels.peer(nodeId);
      if (!peer) throw new LeydenError('peerUnreachable', `The peer ${nodeId} is not connected. Connect first.`);
      if (userChannelId < 0n || userChannelId > MAX_USER_CHANNEL_ID) {
        throw new LeydenError('invalidArgument', 'A user channel id is a number of up to 128 bits.');
      }
      return { ...request, peer };
    });
    const opening = new OutboundOpening(this.host, withPeers, feerate ?? services.chain.feerates.normal, onSigned);
    this.#outbound.add(opening);
    const channelIds = await opening.result.finally(() => this.#outbound.delete(opening));
    await services.journal.durable();
    return channelIds;
  }

  signerReady(): void {
    // The funded channels that wait for it are tried again before each commit.
    this.host.services.journal.wake();
    this.#inbound.signerReady();
    for (const opening of this.#outbound) opening.signerReady();
  }

  connected(peer: Peer): void {
    this.host.channels.connected(peer);
  }

  disconnected(peer: Peer): void {
    this.#inbound.cancel(peer);
    for (const opening of this.#outbound) opening.disconnected(peer);
    this.host.channels.disconnected(peer);
  }

  message(peer: Peer, message: ChannelMessage): void {
    const { channels, services } = this.host;
    switch (message.type) {
      case 'openChannel':
        return this.#inbound.open(peer, message);
      case 'fundingCreated':
        return this.#inbound.fundingCreated(peer, message);
      case 'acceptChannel':
      case 'fundingSigned':
        for (const opening of this.#outbound) opening.message(peer, message);
        return;
      case 'channelReady':
        if ([...this.#outbound].some((opening) => opening.keepReady(peer, message))) return;
        return channels.message(peer, message);
      case 'channelUpdate':
        return channels.channelUpdate(peer, message);
      case 'warning':
        return services.environment.log('warn', `${peer.nodeId} warns: ${complaintText(message)}`);
      case 'error':
        this.#inbound.cancel(peer, message.channelId);
        for (const opening of this.#outbound) opening.message(peer, message);
        return channels.message(peer, message);
      default:
        return channels.message(peer, message);
    }
  }
}
