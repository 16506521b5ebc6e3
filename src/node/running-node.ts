import { forceClose } from '../lightning/channel/ending.ts';
import { requestShutdown } from '../lightning/channel/shutdown.ts';
import type { Channel, LiveChannel } from '../lightning/channel/state.ts';
import type { Step } from '../lightning/channel/step.ts';
import { LeydenError, present } from '../values/errors.ts';
import type { ChannelId, NodeId, PaymentId } from '../values/ids.ts';
import type { AddressBook } from './address-book.ts';
import type {
  ChannelDetails,
  CreatedInvoice,
  InvoiceRequest,
  LightningNode,
  NodeStatus,
  OpenChannelRequest,
  Payment,
  PaymentQuote,
  PayOptions,
} from './api.ts';
import type { Changes } from './changes.ts';
import type { ChannelDesk } from './channels/channel-desk.ts';
import type { ChannelManager } from './channels/channel-manager.ts';
import { detailsOf } from './channels/details.ts';
import type { EventHandler } from './events.ts';
import { readValue } from './journal.ts';
import type { ChainMonitor } from './monitors/chain-monitor.ts';
import type { ChannelBalances } from './monitors/channel-balances.ts';
import { PAYMENTS } from './payments/payment-table.ts';
import type { Receiving } from './payments/receiving.ts';
import type { Sending } from './payments/sending.ts';
import type { PeerDetails } from './peers/peer.ts';
import type { PeerManager } from './peers/peer-manager.ts';
import type { Cancel } from './ports/environment.ts';
import type { Socket } from './ports/sockets.ts';
import type { Page, PageRequest } from './ports/store.ts';
import type { Services } from './services.ts';

export interface NodeParts {
  readonly services: Services;
  readonly changes: Changes;
  readonly channels: ChannelManager;
  readonly monitors: ChainMonitor;
  readonly desk: ChannelDesk;
  readonly peers: PeerManager;
  readonly addresses: AddressBook;
  readonly sending: Sending;
  readonly receiving: Receiving;
  readonly subscriptions: readonly Cancel[];
}

/** How long a call that needs peers waits for the node to catch up with the chain. */
const SYNC_PATIENCE_MS = 30_000;
/** Callers that may wait for that too. */
const MAX_EARLY_CALLERS = 128;

/** The public face of a node. It checks that a call can be served now, and hands it to the part whose job it is. */
export class RunningNode implements LightningNode {
  readonly nodeId: NodeId;
  readonly #parts: NodeParts;
  readonly #earlyCallers: Socket[] = [];
  #stopping: Promise<void> | undefined;

  constructor(parts: NodeParts) {
    this.#parts = parts;
    this.nodeId = parts.services.keys.nodeId;
    parts.changes.listen(() => this.#tendPeers());
  }

  status(): NodeStatus {
    const { chain, journal } = this.#parts.services;
    return { height: chain.height, synced: chain.isSynced, storageProblem: journal.problem };
  }

  async connect(nodeId: NodeId, url: string): Promise<void> {
    const { peers, addresses, services } = this.#parts;
    await this.#synced();
    await peers.connect(nodeId, url);
    addresses.remember(nodeId, url);
    await services.journal.durable();
  }

  accept(socket: Socket): void {
    if (this.#parts.services.chain.isSynced || this.#stopping) this.#parts.peers.accept(socket);
    else if (this.#earlyCallers.push(socket) > MAX_EARLY_CALLERS) this.#earlyCallers.shift()?.close();
  }

  disconnect(nodeId: NodeId): void {
    this.#parts.peers.disconnect(nodeId, 'We were asked to disconnect.');
  }

  peers(): PeerDetails[] {
    return this.#parts.peers.peers();
  }

  sendCustomMessage(nodeId: NodeId, type: number, payload: Uint8Array): void {
    this.#parts.peers.sendCustom(nodeId, type, payload);
  }

  async openChannel(request: OpenChannelRequest): Promise<ChannelId> {
    const [channelId] = await this.openChannels([request], request);
    return present(channelId, 'the new channel');
  }

  async openChannels(requests: readonly OpenChannelRequest[], options?: Pick<OpenChannelRequest, 'feerate'>) {
    this.#checkWritable();
    return this.#parts.desk.open(requests, options?.feerate);
  }

  closeChannel(channelId: ChannelId): Promise<void> {
    return this.#command(channelId, requestShutdown);
  }

  forceCloseChannel(channelId: ChannelId): Promise<void> {
    return this.#command(channelId, (channel) => forceClose(channel, 'The channel was force-closed by its user.'));
  }

  claimableBalances(): ChannelBalances[] {
    return this.#parts.monitors.claimableBalances();
  }

  channels(): ChannelDetails[] {
    const { channels, services } = this.#parts;
    return channels.all().flatMap(({ visible }) => (visible?.kind === 'live' ? [detailsOf(visible, services)] : []));
  }

  createInvoice(request: InvoiceRequest): CreatedInvoice {
    return this.#parts.receiving.createInvoice(request);
  }

  async quotePayment(invoice: string, options?: PayOptions): Promise<PaymentQuote> {
    this.#checkWritable();
    return this.#parts.sending.quote(invoice, options);
  }

  async payInvoice(invoice: string, options?: PayOptions): Promise<PaymentId> {
    this.#checkWritable();
    return this.#parts.sending.pay(invoice, options);
  }

  async payment(id: PaymentId): Promise<Payment | undefined> {
    const bytes = await this.#parts.services.journal.store.get(PAYMENTS.namespace, id);
    return bytes && readValue(PAYMENTS, id, bytes);
  }

  async listPayments(page: PageRequest): Promise<Page<Payment>> {
    const { items, ...rest } = await this.#parts.services.journal.store.list(PAYMENTS.namespace, page);
    return { ...rest, items: items.map(({ key, value }) => readValue(PAYMENTS, key, value)) };
  }

  handleEvents(handler: EventHandler): Cancel {
    return this.#parts.services.events.handleWith(handler);
  }

  onChange(listener: () => void): Cancel {
    return this.#parts.changes.listen(listener);
  }

  stop(): Promise<void> {
    this.#stopping ??= this.#stop();
    return this.#stopping;
  }

  async #stop(): Promise<void> {
    const { services, subscriptions, peers, changes } = this.#parts;
    for (const cancel of subscriptions) cancel();
    services.events.stop();
    await services.journal.stop();
    peers.stop();
    for (const socket of this.#earlyCallers.splice(0)) socket.close();
    changes.stop();
  }

  async #command(channelId: ChannelId, transition: (channel: LiveChannel) => Step<Channel>): Promise<void> {
    this.#checkWritable();
    const runner = this.#parts.channels.get(channelId);
    if (!runner?.live) throw new LeydenError('unknownChannel', `There is no open channel ${channelId}.`);
    runner.apply(transition(runner.live));
    await this.#parts.services.journal.durable();
  }

  #checkWritable(): void {
    const { problem } = this.#parts.services.journal;
    if (this.#stopping) throw new LeydenError('stopped', 'The node has stopped.');
    if (problem) throw new LeydenError('storageFailed', `Channels are paused until storage works again. ${problem}`);
  }

  async #synced(): Promise<void> {
    const { changes, services } = this.#parts;
    await changes.until(() => services.chain.isSynced, SYNC_PATIENCE_MS);
    this.#checkWritable();
    if (!services.chain.isSynced) {
      throw new LeydenError(
        'notReady',
        'The node has not caught up with the chain yet. Check its server, and try again.',
      );
    }
  }

  /** Peers come only after the chain: a channel may have been closed, or cheated on, while we were away. */
  #tendPeers(): void {
    const { services, channels, addresses, peers } = this.#parts;
    if (!services.chain.isSynced || this.#stopping) return;
    for (const socket of this.#earlyCallers.splice(0)) peers.accept(socket);
    // A peer that has proved us behind must go on hearing that we want it to close.
    const needed = channels.all().filter(({ channel }) => channel.kind === 'live' || channel.ending === 'behind');
    addresses.keepOnly(new Set(needed.map(({ channel }) => channel.nodeId)), peers);
  }
}
