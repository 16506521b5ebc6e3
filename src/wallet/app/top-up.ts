import type { ChannelDetails } from '../../node/api.ts';
import type { Environment } from '../../node/ports/environment.ts';
import type { Store } from '../../node/ports/store.ts';
import { sat, toMsat } from '../../values/amounts.ts';
import { LeydenError, messageOf } from '../../values/errors.ts';
import { decode, encode, u64 } from '../../wire/codec.ts';
import { decodeStored, record } from '../../wire/record.ts';
import type { Wallet } from '../api.ts';
import type { TopUpProgress, TopUpStep } from '../app-api.ts';
import type { SandboxClient } from './sandbox-client.ts';
import type { SandboxLink } from './sandbox-link.ts';
import { waitUntil } from './wait-until.ts';

const CAPACITY = sat(1_000_000);
/** The hub's side of the channel, which is what the wallet can receive. */
const PUSH = toMsat(sat(400_000));
/** The channel, with room for any fee. */
const COINS_NEEDED = sat(1_100_000);
/** Leaves some on chain to play with. */
const FAUCET_AMOUNT = sat(1_250_000);

const STEP_TIMEOUT_MS = 30_000;
/** Time for a transaction that missed one block to reach the mempool before the next. */
const PAUSE_BETWEEN_BLOCKS_MS = 300;
const MAX_MINING_ROUNDS = 20;

const PLACE = { namespace: 'app/sandbox', key: 'top-up' };
/** Stored from the first tap until the channel is usable, so that an interrupted top-up ends with just one channel. */
const storedTopUp = record({ userChannelId: [0, u64] });

const stalled = (what: string) => new LeydenError('notReady', `${what} Top up again to carry on from there.`);

export interface TopUpParts {
  readonly wallet: Wallet;
  readonly store: Store;
  readonly client: SandboxClient;
  readonly link: SandboxLink;
  readonly environment: Environment;
  onProgress(): void;
}

/** Takes a wallet from nothing to a channel with the sandbox's hub that can both send and receive. */
export class TopUp {
  #progress: TopUpProgress = { kind: 'idle' };
  #running: Promise<void> | undefined;
  #stopped = false;

  constructor(private readonly parts: TopUpParts) {}

  get progress(): TopUpProgress {
    return this.#progress;
  }

  /** Starts a top-up, or joins the one in progress. Never rejects: `progress` has the outcome. */
  run(): Promise<void> {
    this.#running ??= this.#allSteps().then(
      () => this.#finish({ kind: 'done' }),
      (error: unknown) => this.#finish({ kind: 'failed', problem: messageOf(error) }),
    );
    return this.#running;
  }

  /** Carries on with a top-up that a reload or a crash cut short, if there is one. */
  async resume(): Promise<void> {
    if (await this.parts.store.get(PLACE.namespace, PLACE.key)) void this.run();
  }

  /** Resolves once no top-up is running. */
  async idle(): Promise<void> {
    await this.#running;
  }

  /** Takes no further step. Whoever opens the wallet next resumes it. */
  stop(): void {
    this.#stopped = true;
  }

  async #allSteps(): Promise<void> {
    const { wallet, store, link } = this.parts;
    this.#begin('coins');
    const userChannelId = await this.#storedOrNewId();
    const { hubId, hubUrl } = await link.refresh();
    await this.#until('The wallet has not caught up with the sandbox yet.', () => {
      const { connected, synced } = wallet.status();
      return connected && synced;
    });

    const channel = () => wallet.node.channels().find((each) => each.userChannelId === userChannelId);
    if (!channel()) {
      await this.#getCoins();
      this.#begin('channel');
      await wallet.openChannel({ nodeId: hubId, url: hubUrl, amount: CAPACITY, push: PUSH, userChannelId });
    }
    this.#begin('confirmations');
    await this.#confirm(channel);
    await store.commit([PLACE]);
  }

  async #storedOrNewId(): Promise<bigint> {
    const { store, environment } = this.parts;
    const stored = await store.get(PLACE.namespace, PLACE.key);
    if (stored) return decodeStored(storedTopUp, stored, 'top-up').userChannelId;
    const userChannelId = decode(u64, environment.entropy(8));
    await store.commit([{ ...PLACE, value: encode(storedTopUp, { userChannelId }) }]);
    return userChannelId;
  }

  async #getCoins(): Promise<void> {
    const { wallet, client } = this.parts;
    const hasCoins = () => wallet.balances().onchainSpendable >= COINS_NEEDED;
    if (hasCoins()) return;
    const { onchainConfirmed, onchainUnconfirmed } = wallet.balances();
    if (onchainConfirmed + onchainUnconfirmed < COINS_NEEDED)
      await client.faucet(wallet.receiveAddress(), FAUCET_AMOUNT);
    await client.mine(1);
    await this.#until("The faucet's coins have not arrived.", hasCoins);
  }

  async #confirm(channel: () => ChannelDetails | undefined): Promise<void> {
    const { wallet, client, environment } = this.parts;
    const blocksNeeded = () => {
      const details = channel();
      return details?.state === 'opening' ? Math.max(0, details.confirmationsRequired - details.confirmations) : 0;
    };
    for (let round = 0; blocksNeeded() > 0; round++) {
      if (round === MAX_MINING_ROUNDS) throw stalled("The channel's funding has not confirmed.");
      const height = await client.mine(blocksNeeded());
      await this.#until('The wallet has not seen the new blocks.', () => wallet.status().height >= height);
      await waitUntil(wallet, environment.clock, PAUSE_BETWEEN_BLOCKS_MS, () => blocksNeeded() === 0);
    }
    const isGone = () => (channel()?.state ?? 'closing') === 'closing';
    await this.#until('The hub has not opened its side.', () => isGone() || channel()?.isUsable === true);
    if (!isGone()) return;
    await this.parts.store.commit([PLACE]);
    throw new LeydenError(
      'channelUnavailable',
      'The channel closed before it could be used. Top up again for a new one.',
    );
  }

  async #until(otherwise: string, condition: () => boolean): Promise<void> {
    const met = await waitUntil(this.parts.wallet, this.parts.environment.clock, STEP_TIMEOUT_MS, condition);
    if (!met || this.#stopped) throw stalled(otherwise);
  }

  #begin(step: TopUpStep): void {
    this.#progress = { kind: 'running', step };
    this.parts.onProgress();
  }

  #finish(outcome: TopUpProgress): void {
    this.#running = undefined;
    this.#progress = outcome;
    this.parts.onProgress();
  }
}
