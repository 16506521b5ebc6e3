import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ElectrumChain } from '../../../src/adapters/electrum/electrum-chain.ts';
import { dialNode, dialTextNode, listenTcp, type SocketServer } from '../../../src/adapters/sockets/node.ts';
import { openSqliteStore } from '../../../src/adapters/storage/sqlite.ts';
import { systemEnvironment } from '../../../src/adapters/system-environment.ts';
import { NETWORKS } from '../../../src/bitcoin/networks.ts';
import type { ChannelDetails, CreatedInvoice, Payment } from '../../../src/node/api.ts';
import type { NodeConfig } from '../../../src/node/config.ts';
import type { NodeEvent } from '../../../src/node/events.ts';
import { msat, sat } from '../../../src/values/amounts.ts';
import { present } from '../../../src/values/errors.ts';
import type { ChannelId, NodeId, PaymentId } from '../../../src/values/ids.ts';
import { generatePhrase } from '../../../src/wallet/phrase.ts';
import { openWallet, type Wallet } from '../../../src/wallet/wallet.ts';
import type { Journal } from './journal.ts';

export interface LeydenOptions {
  readonly name: string;
  readonly electrumUrl: string;
  readonly journal: Journal;
  readonly config: Partial<NodeConfig>;
}

type EventOf<Kind> = NodeEvent & { kind: Kind };

/** Our wallet on its real adapters: SQLite, Electrum and sockets. Its methods mirror `LdkNode`'s. */
export class LeydenNode {
  /** The peers whose channels it uses without waiting for confirmations. */
  readonly trusted = new Set<string>();
  readonly #options: LeydenOptions;
  readonly #folder: string;
  readonly #phrase = generatePhrase(systemEnvironment().entropy);
  readonly #phantomSeed = systemEnvironment().entropy(32);
  /** By id, since an event may come again after a restart. */
  readonly #events = new Map<string, NodeEvent>();
  #listener: SocketServer | undefined;
  #running: { wallet: Wallet; stop(): Promise<void> } | undefined;

  /** Resolves once it has caught up with the chain. The caller must `close` it. */
  static async start(options: LeydenOptions): Promise<LeydenNode> {
    const node = new LeydenNode(options, await mkdtemp(join(tmpdir(), 'leyden-interop-')));
    node.#listener = await listenTcp({ host: '127.0.0.1', port: 0 }, (socket) =>
      node.#running ? node.wallet.node.accept(socket) : socket.close(),
    );
    await node.restart().catch(async (error) => {
      await node.close();
      throw error;
    });
    return node;
  }

  private constructor(options: LeydenOptions, folder: string) {
    this.#options = options;
    this.#folder = folder;
  }

  get name(): string {
    return this.#options.name;
  }

  get isRunning(): boolean {
    return this.#running !== undefined;
  }

  /** Another object after each restart. */
  get wallet(): Wallet {
    return present(this.#running, `a running ${this.name}`).wallet;
  }

  get nodeId(): NodeId {
    return this.wallet.node.nodeId;
  }

  /** Stays the same across restarts. */
  get urls() {
    return { tcp: present(this.#listener, 'the listener').url };
  }

  get address(): string {
    return this.wallet.receiveAddress();
  }

  onchainBalance(): bigint {
    return this.wallet.balances().onchainConfirmed;
  }

  events<Kind extends NodeEvent['kind']>(kind: Kind): EventOf<Kind>[] {
    return [...this.#events.values()].filter((event): event is EventOf<Kind> => event.kind === kind);
  }

  /** The first such event, waiting for it if need be. */
  event<Kind extends NodeEvent['kind']>(kind: Kind): Promise<EventOf<Kind>> {
    return this.#options.journal.until(`${kind} from ${this.name}`, () => this.events(kind)[0]);
  }

  isConnected(nodeId: NodeId): boolean {
    return this.wallet.node.peers().some((peer) => peer.nodeId === nodeId && peer.connected);
  }

  connect(nodeId: NodeId, url: string): Promise<void> {
    return this.wallet.node.connect(nodeId, url);
  }

  channels(): ChannelDetails[] {
    return this.wallet.node.channels();
  }

  /** Throws if it has no such channel. */
  channel(channelId: string): ChannelDetails {
    const found = this.channels().find((each) => each.channelId === channelId);
    return present(found, `channel ${channelId} of ${this.name}`);
  }

  openChannel(nodeId: NodeId, sats: bigint, push = 0n, announce = false): Promise<string> {
    return this.wallet.openChannel({ nodeId, amount: sat(sats), push: msat(push), announce });
  }

  closeChannel(channelId: string): Promise<void> {
    return this.wallet.closeChannel(channelId as ChannelId);
  }

  createInvoice(amount: bigint): CreatedInvoice {
    return this.wallet.node.createInvoice({ amount: msat(amount), description: 'From Leyden' });
  }

  /** Resolves once the payment is stored. */
  startPayment(invoice: string): Promise<PaymentId> {
    return this.wallet.node.payInvoice(invoice);
  }

  /** Resolves once the payment has succeeded or failed. */
  outcome(id: PaymentId): Promise<Payment> {
    return this.#options.journal.until(`the payment by ${this.name} to end`, async () => {
      const payment = await this.wallet.node.payment(id);
      return payment?.status !== 'pending' && payment;
    });
  }

  async pay(invoice: string): Promise<Payment> {
    return this.outcome(await this.startPayment(invoice));
  }

  async stop(): Promise<void> {
    const running = this.#running;
    this.#running = undefined;
    await running?.stop();
  }

  /** Starts again from its files alone, and resolves once it has caught up with the chain. */
  async restart(): Promise<void> {
    await this.stop();
    const { name, electrumUrl: url, journal, config } = this.#options;
    const environment = systemEnvironment((level, message) => journal.write(name, `${level} ${message}`));
    const store = await openSqliteStore(join(this.#folder, 'wallet.sqlite'));
    const chain = new ElectrumChain({ url, network: NETWORKS.regtest, dial: dialTextNode, environment, store });
    const wallet = await openWallet({
      phrase: this.#phrase,
      network: 'regtest',
      store,
      chain,
      dial: dialNode,
      environment,
      config,
      phantomSeed: this.#phantomSeed,
      approveChannel: ({ nodeId }) => (this.trusted.has(nodeId) ? 'zeroConf' : true),
      onEvent: (event) => {
        this.#events.set(event.id, event);
        journal.write(name, `event ${event.kind} ${'reason' in event ? event.reason : ''}`);
      },
    });
    const stop = async () => {
      await wallet.stop();
      chain.stop();
      await store.close();
    };
    this.#running = { wallet, stop };
    await journal.until(`${name} to catch up`, () => wallet.status().synced);
  }

  /** Restarts it, and gives a function that restarts it again with the data that it has now. */
  async backUp(): Promise<() => Promise<void>> {
    await this.stop();
    const file = join(this.#folder, 'wallet.sqlite');
    const backup = await readFile(file);
    await this.restart();
    return async () => {
      await this.stop();
      await writeFile(file, backup);
      await this.restart();
    };
  }

  async close(): Promise<void> {
    await this.stop();
    await this.#listener?.close();
    await rm(this.#folder, { recursive: true, force: true });
  }
}
