import { loadCrypto } from '../../crypto/index.ts';
import { LeydenError, messageOf, present } from '../../values/errors.ts';
import type { AppState, NetworkChoice } from '../app-api.ts';
import { proposeNetwork } from './network-choice.ts';
import { Pacer } from './pacer.ts';
import type { Platform, WalletStorage } from './platform.ts';
import { Preferences } from './preferences.ts';
import { type RunningWallet, runWallet } from './running-wallet.ts';
import { Safe } from './safe.ts';
import { stakesOf } from './stakes.ts';

/** Being locked is not one of these: a shut `Safe` hides whichever phase goes on behind it. */
type Phase =
  | Exclude<AppState, { phase: 'open' | 'locked' }>
  | { readonly phase: 'open'; readonly running: RunningWallet; readonly isPhraseChecked: boolean };

const brokenBy = (error: unknown) =>
  ({
    phase: 'broken',
    problem: messageOf(error),
    code: error instanceof LeydenError ? error.code : undefined,
  }) as const;

/**
 * The life of the wallet in one tab. Storage, the vault included, is touched only while the lock is held. `Beginnings`,
 * `Custody` and `NetworkSwitch` steer it, and change its phase only inside a `move`.
 */
export class App {
  #current: Phase = { phase: 'starting' };
  /** The network that the phase is about. */
  #choice: NetworkChoice | undefined;
  /** That network's, if it has a wallet. */
  #safe: Safe | undefined;
  readonly preferences: Preferences;
  #releaseLock: (() => void) | undefined;
  /** Moves between phases take turns, so that a hand-over never cuts into an opening. */
  #lastMove: Promise<unknown> = Promise.resolve();
  #listener: ((state: AppState) => void) | undefined;
  readonly #pacer: Pacer;

  constructor(readonly platform: Platform) {
    this.preferences = new Preferences(() => platform.openPreferences());
    this.#pacer = new Pacer(platform.environment.clock, () => this.#tellListener());
  }

  get running(): RunningWallet {
    return this.unlocked().running;
  }

  get current(): Phase {
    return this.#current;
  }

  get choice(): NetworkChoice | undefined {
    return this.#choice;
  }

  get safe(): Safe | undefined {
    return this.#safe;
  }

  /** The next `open` reads the vault again. */
  forgetSafe(): void {
    this.#safe = undefined;
  }

  /** Tells the page of a change that is not one of phase. */
  publish(): void {
    this.#pacer.now();
  }

  watch(listener: (state: AppState) => void): void {
    this.#listener = listener;
    this.#pacer.now();
  }

  claim({ takeOver }: { takeOver: boolean }): Promise<void> {
    return this.move(async () => {
      if (this.#releaseLock) return;
      try {
        this.#releaseLock = await this.platform.acquireLock({
          takeOver,
          onHolderSilent: () => this.enter({ phase: 'elsewhere', why: 'silent' }),
          onHandOverRequest: () => void this.#handOver(),
        });
      } catch (error) {
        return this.enter(brokenBy(error));
      }
      if (this.#releaseLock) await this.open();
      else this.enter({ phase: 'elsewhere', why: 'openFirst' });
    });
  }

  requireLock(): void {
    if (!this.#releaseLock) throw new LeydenError('stopped', 'The wallet is not open in this tab.');
  }

  chosen(): NetworkChoice {
    return present(this.#choice, 'the network');
  }

  storage(): WalletStorage {
    return this.platform.storageOf(this.chosen().network);
  }

  presentSafe(): Safe {
    this.requireLock();
    if (!this.#safe) throw new LeydenError('notReady', 'This browser has no readable wallet on this network.');
    return this.#safe;
  }

  phrase(): string {
    return this.presentSafe().phrase();
  }

  requireUser(): void {
    this.#safe?.phrase();
  }

  unlocked(): Extract<Phase, { phase: 'open' }> {
    this.requireUser();
    if (this.#current.phase === 'open') return this.#current;
    throw new LeydenError('stopped', 'The wallet is not open in this tab.');
  }

  async open(): Promise<void> {
    try {
      const [{ current, acceptsMainnetRisk, checkedPhrases }] = await Promise.all([
        this.preferences.read(),
        loadCrypto(),
      ]);
      const choice = current ?? (await proposeNetwork(this.platform));
      this.#choice = choice;
      if (!choice) return this.enter({ phase: 'noNetwork' });
      if (choice.network === 'mainnet' && !acceptsMainnetRisk) return this.enter({ phase: 'mainnetWarning' });
      this.#safe ??= await Safe.of(this.storage().vault);
      if (!this.#safe) return this.enter({ phase: 'welcome', choice });
      const phrase = this.#safe.phraseForNode;
      // The first unlock goes on from here.
      if (phrase === undefined) return this.enter({ phase: 'starting' });
      const running = await runWallet(this.platform, choice, phrase, {
        changed: () => this.#pacer.soon(),
        sandboxReset: () => void this.#stopForReset(),
      });
      this.enter({ phase: 'open', running, isPhraseChecked: checkedPhrases.includes(choice.network) });
    } catch (error) {
      this.enter({ ...brokenBy(error), isOfOneWallet: this.#choice !== undefined });
    }
  }

  #handOver(): Promise<void> {
    return this.move(async () => {
      if (!this.#releaseLock) return;
      this.#safe = undefined;
      await this.stopAndEnter({ phase: 'elsewhere', why: 'tookOver' });
      this.#releaseLock();
      this.#releaseLock = undefined;
    });
  }

  #stopForReset(): Promise<void> {
    return this.move(async () => {
      const isInSandbox = this.#current.phase === 'open' && this.#choice?.network === 'sandbox';
      if (isInSandbox) await this.stopAndEnter({ phase: 'sandboxReset' });
    });
  }

  #stopIfReplaced(running: RunningWallet): Promise<void> {
    return this.move(async () => {
      const isCurrent = this.#current.phase === 'open' && this.#current.running === running;
      if (isCurrent) await this.stopAndEnter({ phase: 'replaced' });
    });
  }

  async stopAndEnter(next: Phase): Promise<void> {
    const before = this.#current;
    this.enter(next);
    if (before.phase === 'open') await before.running.stop();
  }

  move<T>(move: () => Promise<T>): Promise<T> {
    const moved = this.#lastMove.then(move);
    this.#lastMove = moved.catch(() => {});
    return moved;
  }

  enter(phase: Phase): void {
    this.#current = phase;
    this.#pacer.now();
  }

  #tellListener(): void {
    const current = this.#current;
    const lock = this.#safe?.lock ?? { kind: 'none' };
    const locked =
      this.#safe?.isShut && ({ phase: 'locked', lock, isRunning: false, hasPaymentInFlight: false } as const);
    if (current.phase !== 'open') return this.#listener?.(locked || current);
    const view = current.running.view();
    const wallet = { ...view, ...stakesOf(view), isPhraseChecked: current.isPhraseChecked, lock };
    // Its figures are no longer the wallet's, so the page does not get to show them.
    if (wallet.backup.state === 'replaced') void this.#stopIfReplaced(current.running);
    else if (locked) this.#listener?.({ ...locked, isRunning: true, hasPaymentInFlight: wallet.hasPaymentInFlight });
    else this.#listener?.({ phase: 'open', wallet });
  }
}
