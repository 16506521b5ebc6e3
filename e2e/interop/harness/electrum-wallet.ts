import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { NodeId, Txid } from '../../../src/values/ids.ts';
import type { Journal } from './journal.ts';
import { freePort, Program } from './program.ts';

/** On regtest Electrum ignores its server's estimate, and always pays 180 sat/vB. */
export const ELECTRUM_FEERATE = 45_000;
/** How long Electrum makes us wait for our own commitment's outputs. */
export const ELECTRUM_DELAY = 6;

const bitcoin = (sats: bigint): string => (Number(sats) / 1e8).toFixed(8);
const satoshis = (amount: string): bigint => BigInt(Math.round(Number(amount) * 1e8));
const hostAndPort = (url: string): string => new URL(url).host;

/** Electrum's daemon with a new wallet. It has at most one channel, and all amounts are satoshis. */
export class ElectrumWallet {
  readonly name = 'electrum';
  #isLoaded = true;

  /** The caller must `close` it. */
  static async start(serverUrl: string, journal: Journal): Promise<ElectrumWallet> {
    const listen = `127.0.0.1:${await freePort()}`;
    const program = await Program.start({
      command: 'electrum',
      journal,
      probe: 'ping',
      async prepare(folder, rpc) {
        const config = {
          config_version: 3,
          // It talks to our server and our node only. On regtest it has no DNS seeds and no fallback peers.
          server: `${hostAndPort(serverUrl)}:t`,
          oneserver: true,
          auto_connect: false,
          use_exchange_rate: false,
          check_updates: false,
          // Without this it opens channels to trampoline nodes only.
          use_gossip: true,
          lightning_listen: listen,
          lightning_to_self_delay: ELECTRUM_DELAY,
          rpcsock: 'tcp',
          rpchost: '127.0.0.1',
          rpcport: rpc.port,
          rpcuser: rpc.user,
          rpcpassword: rpc.password,
        };
        await mkdir(join(folder, 'regtest'));
        await writeFile(join(folder, 'regtest', 'config'), JSON.stringify(config));
        return ['--regtest', '-D', folder, 'daemon', '-v=warning,lnpeer=info,lnworker=info,lnwatcher=info'];
      },
    });
    try {
      await program.call('create');
      await program.call('load_wallet');
      const [nodeId] = (await program.call('nodeid')).split('@');
      return new ElectrumWallet(program, nodeId, `tcp://${listen}`, await program.call('getunusedaddress'));
    } catch (error) {
      await program.stop();
      throw error;
    }
  }

  private constructor(
    private readonly program: Program,
    readonly nodeId: NodeId,
    readonly url: string,
    readonly address: string,
  ) {}

  async hasReached(height: number): Promise<boolean> {
    const { blockchain_height } = await this.program.call('getinfo');
    return blockchain_height === height && (!this.#isLoaded || this.program.call('is_synchronized'));
  }

  /** The confirmed coins on the wallet's own addresses. */
  async onchainBalance(): Promise<bigint> {
    const coins = await this.program.call('listunspent');
    return coins.filter(({ height }) => height > 0).reduce((sum, { value }) => sum + satoshis(value), 0n);
  }

  async channel() {
    const [channel] = await this.program.call('list_channels');
    return {
      point: channel.channel_point as string,
      state: channel.state as string,
      isUsable: channel.state === 'OPEN' && channel.peer_state === 'GOOD',
      balance: BigInt(channel.local_balance),
      inFlight: BigInt(channel.local_unsettled_sent + channel.remote_unsettled_sent),
    };
  }

  async connect(nodeId: NodeId, url: string): Promise<void> {
    await this.program.call('add_peer', [`${nodeId}@${hostAndPort(url)}`]);
  }

  async openChannel(nodeId: NodeId, url: string, amount: bigint, push: bigint): Promise<void> {
    await this.program.call('open_channel', [`${nodeId}@${hostAndPort(url)}`, bitcoin(amount), bitcoin(push)]);
  }

  async closeChannel({ force = false } = {}): Promise<Txid> {
    return this.program.call('close_channel', [(await this.channel()).point, force]);
  }

  async createInvoice(amount: bigint): Promise<{ invoice: string; paymentHash: string }> {
    const { lightning_invoice: invoice } = await this.program.call('add_request', [bitcoin(amount), 'From Electrum']);
    return { invoice, paymentHash: (await this.program.call('decode_invoice', [invoice])).rhash };
  }

  /** Resolves once the payment has succeeded or failed. */
  pay(invoice: string): Promise<{ success: boolean; preimage: string | null }> {
    return this.program.call('lnpay', [invoice]);
  }

  /** True once the HTLC is locked in, even if it is being held. */
  async wasPaid(paymentHash: string): Promise<boolean> {
    const paid = await this.program.call('list_requests', { paid: true });
    return paid.some(({ rhash }) => rhash === paymentHash);
  }

  /** From now on it accepts payments without telling the payer. It still claims them on chain. */
  async holdPayments(): Promise<void> {
    await this.program.call('enable_htlc_settle', [false]);
  }

  /** Closes the wallet, and with it the Lightning node. The daemon keeps following the chain. */
  async unload(): Promise<void> {
    this.#isLoaded = false;
    await this.program.call('close_wallet');
  }

  async load(): Promise<void> {
    await this.program.call('load_wallet');
    this.#isLoaded = true;
  }

  close(): Promise<void> {
    return this.program.stop();
  }
}
