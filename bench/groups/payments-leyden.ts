import { memoryStore } from '../../src/adapters/storage/memory.ts';
import { systemEnvironment } from '../../src/adapters/system-environment.ts';
import { addressToScript } from '../../src/bitcoin/address.ts';
import { NETWORKS } from '../../src/bitcoin/networks.ts';
import { type NodeConfig, OFTEN_OFFLINE } from '../../src/node/config.ts';
import type { Store } from '../../src/node/ports/store.ts';
import { RegtestChain } from '../../src/sandbox/chain/regtest-chain.ts';
import { msat, sat, toMsat } from '../../src/values/amounts.ts';
import { present } from '../../src/values/errors.ts';
import { generatePhrase } from '../../src/wallet/phrase.ts';
import { openWallet, type Wallet } from '../../src/wallet/wallet.ts';
import { localChain } from '../../test/local-chain.ts';
import { MemoryNetwork, settle } from '../../test/memory-sockets.ts';
import { batchesOf, type Payers } from './payments-rounds.ts';

export const CAPACITY = sat(10_000_000);
export const PUSHED = msat(toMsat(CAPACITY) / 2n);

/** A wallet as the app opens it, with one anchor channel to each of its peers, which keep its peer storage. */
export class LeydenPayers implements Payers {
  /** Keys and values, in all the stores. */
  bytesWritten = 0;
  readonly #chain = new RegtestChain({ signatures: 'leyden' });
  readonly #sockets = new MemoryNetwork();
  /** The funder, and then its peers. */
  readonly #wallets: Wallet[] = [];
  readonly #heard = { paymentSent: 0, paymentReceived: 0 };
  readonly #errors: string[] = [];
  #payments = 0;

  /** The caller must `stop` it. */
  static async start(channels: number): Promise<LeydenPayers> {
    const payers = new LeydenPayers();
    await payers.#openChannels(channels);
    return payers;
  }

  /** Each payment is with the next peer in turn. */
  prepare(amounts: readonly bigint[], inFlight: number, backwards: boolean): () => Promise<void> {
    const payments = amounts.map((amount) => {
      const peer = present(this.#wallets[1 + (this.#payments++ % (this.#wallets.length - 1))], 'a peer');
      const [payer, payee] = backwards ? [peer, this.#funder] : [this.#funder, peer];
      return { payer, invoice: payee.node.createInvoice({ amount: msat(amount), description: 'Coffee' }).invoice };
    });
    return async () => {
      for (const batch of batchesOf(payments, inFlight)) {
        await Promise.all(batch.map(({ payer, invoice }) => payer.node.payInvoice(invoice)));
        await settle();
      }
      if (this.#errors.length > 0) throw new Error(this.#errors.join('\n'));
      if (Object.values(this.#heard).some((count) => count !== this.#payments)) {
        throw new Error(`Of ${this.#payments} payments, Leyden reported ${JSON.stringify(this.#heard)}.`);
      }
    };
  }

  spent(): bigint {
    const channels = this.#funder.node.channels();
    if (channels.some(({ pendingHtlcs }) => pendingHtlcs.length > 0)) throw new Error('Leyden left an HTLC pending.');
    return channels.reduce((sum, { balance }) => sum + toMsat(CAPACITY) - PUSHED - balance, 0n);
  }

  async stop(): Promise<void> {
    await Promise.all(this.#wallets.map((wallet) => wallet.stop()));
  }

  get #funder(): Wallet {
    return present(this.#wallets[0], 'the funder');
  }

  async #openChannels(count: number): Promise<void> {
    const funder = await this.#open(OFTEN_OFFLINE);
    const script = addressToScript(funder.receiveAddress(), NETWORKS.regtest);
    for (let i = 0; i < count; i++) this.#chain.faucet(script, sat(CAPACITY + 100_000n));
    await this.#mine(1);
    for (let i = 0; i < count; i++) {
      const { node } = await this.#open({});
      const url = `memory://peer-${i}`;
      this.#sockets.listen(url, (socket) => node.accept(socket));
      await funder.openChannel({ nodeId: node.nodeId, url, amount: CAPACITY, push: PUSHED });
    }
    await this.#mine(6);
    const usable = funder.node.channels().filter(({ isUsable }) => isUsable).length;
    if (usable !== count) throw new Error(`Only ${usable} of ${count} channels opened.`);
  }

  async #open(config: Partial<NodeConfig>): Promise<Wallet> {
    const environment = systemEnvironment((level, message) => level === 'error' && this.#errors.push(message));
    const wallet = await openWallet({
      phrase: generatePhrase(environment.entropy),
      network: 'regtest',
      store: this.#countingStore(),
      chain: localChain(this.#chain),
      dial: this.#sockets.dial,
      environment,
      config,
      onEvent: ({ kind }) => {
        if (kind === 'paymentSent' || kind === 'paymentReceived') this.#heard[kind]++;
      },
    });
    this.#wallets.push(wallet);
    await settle();
    return wallet;
  }

  #countingStore(): Store {
    const store = memoryStore();
    return {
      ...store,
      commit: (writes) => {
        for (const { key, value } of writes) this.bytesWritten += key.length + (value?.length ?? 0);
        return store.commit(writes);
      },
    };
  }

  async #mine(blocks: number): Promise<void> {
    await settle();
    this.#chain.mine(blocks);
    await settle();
  }
}
