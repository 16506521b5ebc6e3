import { createHash, randomBytes } from 'node:crypto';
import * as ldk from 'lightningdevkit';
import { formatOutpoint, type Transaction, transaction } from '../../../../src/bitcoin/transaction.ts';
import type { RegtestChain } from '../../../../src/sandbox/chain/regtest-chain.ts';
import type { FeeratePerKw } from '../../../../src/values/amounts.ts';
import { fromHex, toHex } from '../../../../src/values/bytes.ts';
import type { NodeId } from '../../../../src/values/ids.ts';
import { decode } from '../../../../src/wire/codec.ts';
import type { Journal } from '../../harness/journal.ts';
import { loadLdk, unwrap } from './bindings.ts';
import { type LdkChannel, listChannels } from './channels.ts';
import type { LdkState } from './engine.ts';
import type { LdkEvent } from './events.ts';
import { LdkOffers } from './offers.ts';
import { Runner } from './runner.ts';
import { DEFAULT_SETTINGS, type LdkSettings } from './settings.ts';
import { dial, type Listeners, listen } from './sockets.ts';

export interface LdkOptions extends Partial<LdkSettings> {
  readonly chain: RegtestChain;
  readonly journal: Journal;
  /** What the journal calls it. */
  readonly name?: string;
}

export interface LdkInvoice {
  readonly invoice: string;
  readonly paymentHash: string;
}

/** Its payment waits, once it arrives, for `claim` or `fail`. */
export interface HoldInvoice extends LdkInvoice {
  claim(): void;
  fail(): void;
}

export interface KeysendFields {
  readonly metadata?: Uint8Array;
  readonly customRecords?: readonly { readonly type: bigint; readonly value: Uint8Array }[];
}

type EventOf<Kind> = LdkEvent & { kind: Kind };

const INVOICE_EXPIRY_SECONDS = 3600;
/** What payers commonly give a payee that has not said what it needs. */
const KEYSEND_CLTV_DELTA = 40;
const util = ldk.UtilMethods;
const channelIdOf = (hex: string) => ldk.ChannelId.constructor_from_bytes(fromHex(hex));

/**
 * A whole LDK node on a `RegtestChain`, for any test runner. It accepts every channel, claims every payment but those
 * to hold invoices, and sweeps its money to its wallet. It has seen a block by the time `chain.mine` returns. Amounts
 * are millisatoshis, except the size of a channel.
 */
export class LdkNode {
  readonly name: string;
  readonly nodeId: NodeId;
  readonly offers: LdkOffers;
  readonly #runner: Runner;
  readonly #journal: Journal;
  readonly #listeners: Listeners;

  /** The caller must `close` it. */
  static async start({ chain, journal, name = 'ldk', ...settings }: LdkOptions): Promise<LdkNode> {
    await loadLdk();
    const runner = new Runner(name, chain, journal, { ...DEFAULT_SETTINGS, ...settings });
    runner.start();
    const listeners = await listen((stream) => {
      if (runner.isRunning) runner.act((_, connections) => connections.inbound(stream));
      else stream.end();
    });
    return new LdkNode(name, runner, journal, listeners);
  }

  private constructor(name: string, runner: Runner, journal: Journal, listeners: Listeners) {
    this.name = name;
    this.offers = new LdkOffers(runner);
    this.#runner = runner;
    this.#journal = journal;
    this.#listeners = listeners;
    this.nodeId = toHex(runner.act(({ manager }) => manager.get_our_node_id())) as NodeId;
  }

  /** Where it listens. These stay the same across restarts. */
  get urls() {
    return this.#listeners.urls;
  }

  /** Of its on-chain wallet. */
  get address(): string {
    return this.#runner.wallet.address;
  }

  get traffic() {
    return this.#runner.traffic;
  }

  get broadcasts() {
    return this.#runner.broadcasts;
  }

  /** Confirmed satoshis. What a closed channel left it counts only once it is swept. */
  onchainBalance(): bigint {
    return this.#runner.wallet.balance();
  }

  /** The events so far of one kind, oldest first, that have the fields of `like`. */
  events<Kind extends LdkEvent['kind']>(kind: Kind, like: Partial<EventOf<Kind>> = {}): EventOf<Kind>[] {
    const wanted = Object.entries({ ...like, kind });
    const matches = (event: LdkEvent) => wanted.every(([field, value]) => Reflect.get(event, field) === value);
    return this.#runner.events.filter(matches) as EventOf<Kind>[];
  }

  /** The first such event, waiting for it if need be. */
  event<Kind extends LdkEvent['kind']>(kind: Kind, like: Partial<EventOf<Kind>> = {}): Promise<EventOf<Kind>> {
    return this.#journal.until(`${kind} from ${this.name}`, () => this.events(kind, like)[0]);
  }

  isConnected(nodeId: string): boolean {
    const peers = this.#runner.act((engine) => engine.peers.list_peers());
    return peers.some((peer) => toHex(peer.get_counterparty_node_id()) === nodeId);
  }

  /** Resolves once both sides have sent `init`. LDK never dials again by itself. */
  async connect(nodeId: string, url: string): Promise<void> {
    const stream = await dial(url);
    this.#runner.act((_, connections) => connections.outbound(stream, nodeId));
    await this.#journal.until(`${this.name} to connect`, () => this.isConnected(nodeId));
  }

  channels(): LdkChannel[] {
    return this.#runner.act(({ manager }) => listChannels(manager));
  }

  /** Throws if it has no such channel. */
  channel(channelId: string): LdkChannel {
    const found = this.channels().find((each) => each.channelId === channelId);
    if (!found) throw new Error(`${this.name} has no channel ${channelId}.`);
    return found;
  }

  /** Opens a channel of `sats` from one coin of its wallet. Resolves to its id once the funding is broadcast. */
  async openChannel(nodeId: string, sats: bigint, push = 0n): Promise<string> {
    const before = this.events('channelPending').length;
    this.#ask('open a channel', (manager) => manager.create_channel(fromHex(nodeId), sats, push, 0n, null, null));
    const pending = await this.#journal.until(`${this.name} to fund`, () => this.events('channelPending')[before]);
    return pending.channelId;
  }

  /** Starts a cooperative close. */
  closeChannel(channelId: string): void {
    const peer = fromHex(this.channel(channelId).nodeId);
    this.#ask('close', (manager) => manager.close_channel(channelIdOf(channelId), peer));
  }

  /** Broadcasts its latest commitment, and sends the peer an error if it is connected. */
  forceClose(channelId: string): void {
    const peer = fromHex(this.channel(channelId).nodeId);
    this.#ask('force-close', (manager) =>
      manager.force_close_broadcasting_latest_txn(channelIdOf(channelId), peer, 'Closed by the test.'),
    );
  }

  /** Its current commitment, signed by both sides. After the next payment it is a revoked one. */
  signedCommitment(channelId: string): Transaction {
    const funding = formatOutpoint(this.channel(channelId).funding);
    const signed = this.#runner.act((engine) => engine.signedCommitment(funding));
    return decode(transaction, signed);
  }

  /** Sends `update_fee` on the channels that it funded. LDK ignores a fall of less than half. */
  setFeerate(feerate: FeeratePerKw): void {
    this.#runner.feerate = feerate;
    this.#runner.act(({ manager }) => manager.timer_tick_occurred());
  }

  /** With a route hint for each of its channels. */
  createInvoice(amount: bigint, description = 'From LDK'): LdkInvoice {
    return this.#invoice(amount, description, ldk.Option_ThirtyTwoBytesZ.constructor_none());
  }

  createHoldInvoice(amount: bigint, description = 'Held by LDK'): HoldInvoice {
    const preimage = randomBytes(32);
    const hash = createHash('sha256').update(preimage).digest();
    return {
      ...this.#invoice(amount, description, ldk.Option_ThirtyTwoBytesZ.constructor_some(hash)),
      claim: () => this.#runner.act(({ manager }) => manager.claim_funds(preimage)),
      fail: () => this.#runner.act(({ manager }) => manager.fail_htlc_backwards(hash)),
    };
  }

  /** Sends one attempt at a payment, and returns its hash. `amount` overrides the invoice's, even with too little. */
  startPayment(invoice: string, amount?: bigint): string {
    const parsed = unwrap<ldk.Bolt11Invoice>(ldk.Bolt11Invoice.constructor_from_str(invoice), 'read an invoice');
    const parameters = unwrap<ldk.ThreeTuple_ThirtyTwoBytesRecipientOnionFieldsRouteParametersZ>(
      util.constructor_payment_parameters_from_invoice(parsed),
      'use an invoice',
    );
    const [hash, fields, route] = [parameters.get_a(), parameters.get_b(), parameters.get_c()];
    if (amount !== undefined) route.set_final_value_msat(amount);
    const once = ldk.Retry.constructor_attempts(0);
    this.#ask('send a payment', (manager) => manager.send_payment(hash, fields, randomBytes(32), route, once));
    return toHex(hash);
  }

  /** As `startPayment`, and resolves to how it ended. */
  async pay(invoice: string, amount?: bigint): Promise<EventOf<'paymentSent' | 'paymentFailed'>> {
    const { events } = this.#runner;
    const before = events.length;
    const hash = this.startPayment(invoice, amount);
    const isOutcome = (event: LdkEvent): event is EventOf<'paymentSent' | 'paymentFailed'> =>
      (event.kind === 'paymentSent' || event.kind === 'paymentFailed') && event.paymentHash === hash;
    return this.#journal.until(`the payment by ${this.name} to end`, () => events.slice(before).find(isOutcome));
  }

  /** Sends one attempt at a keysend, in parts if need be, and resolves to how it ended. */
  keysend(nodeId: string, amount: bigint, { metadata, customRecords = [] }: KeysendFields = {}) {
    const empty = ldk.RecipientOnionFields.constructor_secret_only(randomBytes(32));
    if (metadata) empty.set_payment_metadata(ldk.Option_CVec_u8ZZ.constructor_some(metadata));
    const records = customRecords.map(({ type, value }) => ldk.TwoTuple_u64CVec_u8ZZ.constructor_new(type, value));
    const fields = unwrap<ldk.RecipientOnionFields>(empty.with_custom_tlvs(records), 'use custom records');
    const payee = ldk.PaymentParameters.constructor_for_keysend(fromHex(nodeId), KEYSEND_CLTV_DELTA, true);
    const route = ldk.RouteParameters.constructor_from_payment_params_and_value(payee, amount);
    const [preimage, once] = [ldk.Option_ThirtyTwoBytesZ.constructor_none(), ldk.Retry.constructor_attempts(0)];
    const paymentHash = toHex(
      this.#ask<Uint8Array>('send a keysend', (manager) =>
        manager.send_spontaneous_payment(preimage, fields, randomBytes(32), route, once),
      ),
    );
    const outcome = () =>
      this.events('paymentSent', { paymentHash })[0] ?? this.events('paymentFailed', { paymentHash })[0];
    return this.#journal.until(`the keysend by ${this.name} to end`, outcome);
  }

  /** Sends a `node_announcement`, which LDK leaves to its user. */
  announce(alias: string): void {
    const padded = new Uint8Array(32);
    padded.set(Buffer.from(alias));
    this.#runner.act(({ peers }) => peers.broadcast_node_announcement(new Uint8Array(3), padded, []));
  }

  /** Reads its graph. `read` must return plain data. */
  readGraph<Value>(read: (graph: ldk.ReadOnlyNetworkGraph) => Value): Value {
    return this.#runner.act(({ graph }) => {
      const locked = graph.read_only();
      try {
        return read(locked);
      } finally {
        locked.free();
      }
    });
  }

  /** Goes offline without a word, and returns what it had stored. */
  stop(): LdkState {
    return this.#runner.stop();
  }

  /** Starts from what `stop` returned, or from what it stores now. An older state makes it a cheat. */
  restart(state?: LdkState): void {
    const latest = this.#runner.isRunning ? this.stop() : undefined;
    const from = state ?? latest;
    if (!from) throw new Error(`${this.name} is stopped: restart it from the state that stop() returned.`);
    this.#runner.start(from);
  }

  close(): void {
    if (this.#runner.isRunning) this.stop();
    this.#listeners.close();
  }

  #ask<Value>(action: string, call: (manager: ldk.ChannelManager) => { is_ok(): boolean }): Value {
    return this.#runner.act(({ manager }) => unwrap<Value>(call(manager), action));
  }

  #invoice(amount: bigint, description: string, hash: ldk.Option_ThirtyTwoBytesZ): LdkInvoice {
    const text = unwrap<ldk.Description>(ldk.Description.constructor_new(description), 'use a description');
    const made = this.#ask<ldk.Bolt11Invoice>('make an invoice', (manager) =>
      manager.create_bolt11_invoice(
        ldk.Option_u64Z.constructor_some(amount),
        ldk.Bolt11InvoiceDescription.constructor_direct(text),
        ldk.Option_u32Z.constructor_some(INVOICE_EXPIRY_SECONDS),
        ldk.Option_u16Z.constructor_none(),
        hash,
      ),
    );
    return { invoice: made.to_str(), paymentHash: toHex(made.payment_hash()) };
  }
}
