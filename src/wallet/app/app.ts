import { loadCrypto } from '../../crypto/index.ts';
import type { Cancel } from '../../node/ports/environment.ts';
import { LeydenError, messageOf, present } from '../../values/errors.ts';
import type { AppApi, AppState } from '../app-api.ts';
import { generatePhrase, readPhrase } from '../phrase.ts';
import type { Platform } from './platform.ts';
import { type RunningWallet, runWallet } from './running-wallet.ts';

/** One turn of the node changes many things. Changes within a frame of each other reach the page as one. */
const PUBLISH_DELAY_MS = 16;

type Phase = Exclude<AppState, { phase: 'open' }> | { readonly phase: 'open'; readonly running: RunningWallet };

/** Takes the lock and opens this browser's wallet, and gives the page its way to follow and steer that. */
export function startApp(platform: Platform): AppApi {
  const app = new App(platform);
  const actions = () => app.running.actions;
  void app.claim({ takeOver: false });
  return {
    watch: (listener) => app.watch(listener),
    takeOver: () => app.claim({ takeOver: true }),
    createWallet: () => app.adopt(generatePhrase(platform.environment.entropy)),
    restoreWallet: async (typed) => app.adopt(readPhrase(typed)),
    startAfresh: () => app.startAfresh(),
    recoveryPhrase: () => app.recoveryPhrase(),
    requestPayment: async (request) => actions().requestPayment(request),
    reusableOffer: async () => actions().reusableOffer(),
    createRefund: async (refund) => actions().createRefund(refund),
    review: async (text, options) => actions().review(text, options),
    send: async (reviewId) => actions().send(reviewId),
    openChannel: async (request) => actions().openChannel(request),
    closeChannel: async (channelId) => actions().closeChannel(channelId),
    forceCloseChannel: async (channelId) => actions().forceCloseChannel(channelId),
    activity: async (page) => actions().activity(page),
    activityItem: async (id) => actions().activityItem(id),
    topUp: async () => actions().topUp(),
    mine: async (blocks) => actions().mine(blocks),
    faucet: async (amount) => actions().faucet(amount),
    shopInvoice: async (amount) => actions().shopInvoice(amount),
    shopCodes: async () => actions().shopCodes(),
    shopPay: async (request, amount) => actions().shopPay(request, amount),
  };
}

/** The life of the wallet in one tab. Storage, the vault included, is touched only while the lock is held. */
class App {
  #current: Phase = { phase: 'starting' };
  #releaseLock: (() => void) | undefined;
  /** Moves between phases take turns, so that a hand-over never cuts into an opening. */
  #lastMove: Promise<unknown> = Promise.resolve();
  #listener: ((state: AppState) => void) | undefined;
  #publishing: Cancel | undefined;

  constructor(private readonly platform: Platform) {}

  get running(): RunningWallet {
    if (this.#current.phase === 'open') return this.#current.running;
    throw new LeydenError('stopped', 'The wallet is not open in this tab.');
  }

  watch(listener: (state: AppState) => void): void {
    this.#listener = listener;
    this.#publish();
  }

  claim({ takeOver }: { takeOver: boolean }): Promise<void> {
    return this.#move(async () => {
      if (this.#releaseLock) return;
      try {
        this.#releaseLock = await this.platform.acquireLock({
          takeOver,
          onHolderSilent: () => this.#enter({ phase: 'elsewhere', why: 'silent' }),
          onHandOverRequest: () => void this.#handOver(),
        });
      } catch (error) {
        return this.#enter({ phase: 'broken', problem: messageOf(error) });
      }
      if (this.#releaseLock) await this.#open();
      else this.#enter({ phase: 'elsewhere', why: 'openFirst' });
    });
  }

  adopt(phrase: string): Promise<void> {
    return this.#move(async () => {
      if (this.#current.phase !== 'welcome') throw new LeydenError('notReady', 'A wallet cannot be added here now.');
      await this.platform.vault.save(phrase);
      await this.#open();
    });
  }

  startAfresh(): Promise<void> {
    return this.#move(async () => {
      if (this.#current.phase !== 'sandboxReset') throw new LeydenError('notReady', 'The sandbox was not reset.');
      await this.platform.deleteStore();
      await this.#open();
    });
  }

  recoveryPhrase(): Promise<string> {
    return this.#move(async () => {
      if (this.#current.phase !== 'open') throw new LeydenError('stopped', 'The wallet is not open in this tab.');
      return present(await this.platform.vault.read(), 'the recovery phrase');
    });
  }

  async #open(): Promise<void> {
    try {
      const [phrase] = await Promise.all([this.platform.vault.read(), loadCrypto()]);
      if (phrase === undefined) return this.#enter({ phase: 'welcome' });
      const running = await runWallet(this.platform, phrase, {
        changed: () => this.#publishSoon(),
        sandboxReset: () => void this.#stopForReset(),
      });
      this.#enter({ phase: 'open', running });
    } catch (error) {
      this.#enter({ phase: 'broken', problem: messageOf(error) });
    }
  }

  #handOver(): Promise<void> {
    return this.#move(async () => {
      if (!this.#releaseLock) return;
      await this.#stopAndEnter({ phase: 'elsewhere', why: 'tookOver' });
      this.#releaseLock();
      this.#releaseLock = undefined;
    });
  }

  #stopForReset(): Promise<void> {
    return this.#move(async () => {
      if (this.#current.phase === 'open') await this.#stopAndEnter({ phase: 'sandboxReset' });
    });
  }

  async #stopAndEnter(next: Phase): Promise<void> {
    const before = this.#current;
    this.#enter(next);
    if (before.phase === 'open') await before.running.stop();
  }

  #move<T>(move: () => Promise<T>): Promise<T> {
    const moved = this.#lastMove.then(move);
    this.#lastMove = moved.catch(() => {});
    return moved;
  }

  #enter(phase: Phase): void {
    this.#current = phase;
    this.#publish();
  }

  #publishSoon(): void {
    this.#publishing ??= this.platform.environment.clock.after(PUBLISH_DELAY_MS, () => this.#publish());
  }

  #publish(): void {
    this.#publishing?.();
    this.#publishing = undefined;
    const current = this.#current;
    this.#listener?.(current.phase === 'open' ? { phase: 'open', wallet: current.running.view() } : current);
  }
}
