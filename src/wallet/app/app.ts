import { loadCrypto } from '../../crypto/index.ts';
import type { Store } from '../../node/ports/store.ts';
import { LeydenError, messageOf, present } from '../../values/errors.ts';
import type {
  AppApi,
  AppState,
  NetworkChoice,
  NetworkOptions,
  RestoreOutcome,
  RestoreProgress,
  RestoreSource,
  Secret,
} from '../app-api.ts';
import { generatePhrase, readPhrase } from '../phrase.ts';
import { askHost } from './host.ts';
import { proposeNetwork, protectServers, storedNetworks } from './network-choice.ts';
import { Pacer } from './pacer.ts';
import type { Platform, WalletStorage } from './platform.ts';
import { Preferences } from './preferences.ts';
import { type RunningWallet, runWallet } from './running-wallet.ts';
import { Safe } from './safe.ts';
import { readServers } from './servers.ts';
import { stakesOf } from './stakes.ts';

/** Being locked is not one of these: a shut `Safe` hides whichever phase goes on behind it. */
type Phase =
  | Exclude<AppState, { phase: 'open' | 'locked' }>
  | { readonly phase: 'open'; readonly running: RunningWallet; readonly isPhraseChecked: boolean };

/** The life of the wallet in one tab. Storage, the vault included, is touched only while the lock is held. */
export class App {
  #current: Phase = { phase: 'starting' };
  /** The network that the phase is about. */
  #choice: NetworkChoice | undefined;
  /** That network's, if it has a wallet. */
  #safe: Safe | undefined;
  readonly #preferences: Preferences;
  #releaseLock: (() => void) | undefined;
  /** Moves between phases take turns, so that a hand-over never cuts into an opening. */
  #lastMove: Promise<unknown> = Promise.resolve();
  #listener: ((state: AppState) => void) | undefined;
  readonly #pacer: Pacer;

  constructor(private readonly platform: Platform) {
    this.#preferences = new Preferences(() => platform.openPreferences());
    this.#pacer = new Pacer(platform.environment.clock, () => this.#publish());
  }

  get running(): RunningWallet {
    return this.#unlocked().running;
  }

  watch(listener: (state: AppState) => void): void {
    this.#listener = listener;
    this.#pacer.now();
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

  create(): Promise<void> {
    return this.#move(async () => {
      if (this.#current.phase !== 'welcome') throw new LeydenError('notReady', 'A wallet cannot be added here now.');
      await this.#keepPhrase(generatePhrase(this.platform.environment.entropy), { isChecked: false });
      await this.#open();
    });
  }

  /**
   * The phrase is kept just before the first write. Any sooner, and a wrong one could not be taken back; any later,
   * and a crash would leave a store without its phrase.
   */
  restore(phrase: string, source: RestoreSource): Promise<RestoreOutcome> {
    return this.#move(async () => {
      if (this.#current.phase !== 'welcome') throw new LeydenError('notReady', 'A wallet cannot be added here now.');
      let keeping: Promise<void> | undefined;
      const keep = () => (keeping ??= this.#keepPhrase(phrase, { isChecked: true }));
      try {
        const outcome = await this.#withStore((store) => this.#fill(store, phrase, source, keep));
        if (outcome.kind === 'restored') await keep();
        return outcome;
      } finally {
        if (keeping) await this.#open();
      }
    });
  }

  takeOverFromBackup(source: RestoreSource): Promise<RestoreOutcome> {
    return this.#move(async () => {
      if (this.#current.phase !== 'replaced') throw new LeydenError('notReady', 'No other device has this wallet.');
      const phrase = this.#phrase();
      const outcome = await this.#withStore((store) => this.#fill(store, phrase, source));
      if (outcome.kind === 'restored') await this.#open();
      return outcome;
    });
  }

  exportBackup(): ReturnType<AppApi['exportBackup']> {
    return this.#move(async () => {
      this.#requireLock();
      const phrase = this.#phrase();
      const { backupFileOf } = await import('./restore.ts');
      const read = (store: Store) => backupFileOf({ platform: this.platform, choice: this.#chosen(), phrase, store });
      return this.#current.phase === 'open' ? read(this.#current.running.store) : this.#withStore(read);
    });
  }

  checkPhrase(copy: string): Promise<void> {
    return this.#move(async () => {
      const { running } = this;
      if (copy !== this.#phrase()) {
        throw new LeydenError('invalidPhrase', 'That is the phrase of another wallet. Write this one’s down again.');
      }
      await this.#preferences.setPhraseChecked(this.#chosen().network, true);
      this.#enter({ phase: 'open', running, isPhraseChecked: true });
    });
  }

  startAfresh(): Promise<void> {
    return this.#move(async () => {
      if (this.#current.phase !== 'sandboxReset') throw new LeydenError('notReady', 'The sandbox was not reset.');
      this.#requireUser();
      await this.platform.storageOf('sandbox').deleteStore();
      await this.#open();
    });
  }

  /** At once, rather than in its turn: a move may be waiting for a server. */
  lock(): void {
    this.#safe?.shut();
    if (this.#safe?.isShut) this.#pacer.now();
  }

  unlock(open: (safe: Safe) => Promise<void>): Promise<void> {
    return this.#move(async () => {
      await open(this.#presentSafe());
      if (this.#current.phase === 'starting') await this.#open();
      else this.#pacer.now();
    });
  }

  changeLock(present: Secret, next: Secret): Promise<void> {
    return this.#move(async () => {
      // A secret can be forgotten, and then the user's copy is the only way in.
      if (!this.#unlocked().isPhraseChecked && next.kind !== 'none') {
        throw new LeydenError(
          'notReady',
          'Write down the recovery phrase, and check your copy, before setting a lock.',
        );
      }
      await this.#presentSafe().change(present, next);
      this.#pacer.now();
    });
  }

  recoveryPhrase(secret: Secret): Promise<string> {
    return this.#move(async () => {
      this.#unlocked();
      return this.#presentSafe().prove(secret);
    });
  }

  delete(secret: Secret, copy: string | undefined): Promise<void> {
    return this.#move(async () => {
      const { running } = this;
      const phrase = await this.#presentSafe().prove(secret);
      const { hasPaymentInFlight, mayHoldMoney } = stakesOf(running.view());
      if (hasPaymentInFlight) throw new LeydenError('notReady', 'A payment is in flight. Wait until it ends.');
      if (mayHoldMoney && (copy === undefined || readPhrase(copy) !== phrase)) {
        throw new LeydenError('invalidPhrase', 'This wallet may hold money. To delete it, type its recovery phrase.');
      }
      await this.#stopAndEnter({ phase: 'starting' });
      try {
        // The phrase goes last, so that a crash never leaves a store that nothing can open.
        await this.#storage().deleteStore();
        await this.#storage().vault.erase();
        this.#safe = undefined;
      } finally {
        await this.#open();
      }
    });
  }

  async networkOptions(): Promise<NetworkOptions> {
    const [host, stored] = await Promise.all([
      askHost(this.platform),
      this.#move(async () => {
        this.#requireLock();
        return { current: this.#choice?.network, ...(await storedNetworks(this.platform, this.#preferences)) };
      }),
    ]);
    return { host, ...stored };
  }

  chooseNetwork(typed: NetworkChoice): Promise<void> {
    return this.#move(async () => {
      this.#requireLock();
      const { pageUrl } = this.platform;
      const choice = typed.network === 'sandbox' ? typed : { ...typed, servers: readServers(typed.servers, pageUrl) };
      const isUnlocked = choice.network === this.#choice?.network && !this.#safe?.isShut;
      if (!isUnlocked) await protectServers(this.platform, this.#preferences, choice);
      await this.#preferences.choose(choice);
      if (choice.network !== this.#choice?.network) this.#safe = undefined;
      await this.#stopAndEnter({ phase: 'starting' });
      await this.#open();
    });
  }

  acceptMainnetRisk(): Promise<void> {
    return this.#move(async () => {
      if (this.#current.phase !== 'mainnetWarning') throw new LeydenError('notReady', 'Choose mainnet first.');
      await this.#preferences.choose(this.#chosen());
      await this.#preferences.acceptMainnetRisk();
      await this.#open();
    });
  }

  #requireLock(): void {
    if (!this.#releaseLock) throw new LeydenError('stopped', 'The wallet is not open in this tab.');
  }

  #chosen(): NetworkChoice {
    return present(this.#choice, 'the network');
  }

  #storage(): WalletStorage {
    return this.platform.storageOf(this.#chosen().network);
  }

  #presentSafe(): Safe {
    this.#requireLock();
    if (!this.#safe) throw new LeydenError('notReady', 'This browser has no readable wallet on this network.');
    return this.#safe;
  }

  #phrase(): string {
    return this.#presentSafe().phrase();
  }

  #requireUser(): void {
    this.#safe?.phrase();
  }

  #unlocked(): Extract<Phase, { phase: 'open' }> {
    this.#requireUser();
    if (this.#current.phase === 'open') return this.#current;
    throw new LeydenError('stopped', 'The wallet is not open in this tab.');
  }

  async #keepPhrase(phrase: string, { isChecked }: { isChecked: boolean }): Promise<void> {
    // First, so that a phrase is never kept without the network that leads to it.
    await this.#preferences.choose(this.#chosen());
    await this.#preferences.setPhraseChecked(this.#chosen().network, isChecked);
    await this.#storage().vault.save(phrase);
  }

  /** Only while no wallet is open. */
  async #withStore<T>(action: (store: Store) => Promise<T>): Promise<T> {
    const store = await this.#storage().openStore();
    return action(store).finally(() => store.close());
  }

  async #fill(
    store: Store,
    phrase: string,
    source: RestoreSource,
    beforeWrite = async () => {},
  ): Promise<RestoreOutcome> {
    const { fillStore } = await import('./restore.ts');
    const before = this.#current;
    const onProgress = (progress: RestoreProgress) => {
      if (before.phase === 'welcome' || before.phase === 'replaced') this.#enter({ ...before, progress });
    };
    const wallet = { platform: this.platform, choice: this.#chosen(), phrase, store };
    return fillStore(wallet, source, { onProgress, beforeWrite }).finally(() => this.#enter(before));
  }

  async #open(): Promise<void> {
    try {
      const [{ current, acceptsMainnetRisk, checkedPhrases }] = await Promise.all([
        this.#preferences.read(),
        loadCrypto(),
      ]);
      const choice = current ?? (await proposeNetwork(this.platform));
      this.#choice = choice;
      if (!choice) return this.#enter({ phase: 'noNetwork' });
      if (choice.network === 'mainnet' && !acceptsMainnetRisk) return this.#enter({ phase: 'mainnetWarning' });
      this.#safe ??= await Safe.of(this.#storage().vault);
      if (!this.#safe) return this.#enter({ phase: 'welcome', choice });
      const phrase = this.#safe.phraseForNode;
      // The first unlock goes on from here.
      if (phrase === undefined) return this.#enter({ phase: 'starting' });
      const running = await runWallet(this.platform, choice, phrase, {
        changed: () => this.#pacer.soon(),
        sandboxReset: () => void this.#stopForReset(),
      });
      this.#enter({ phase: 'open', running, isPhraseChecked: checkedPhrases.includes(choice.network) });
    } catch (error) {
      this.#enter({ phase: 'broken', problem: messageOf(error), isOfOneWallet: this.#choice !== undefined });
    }
  }

  #handOver(): Promise<void> {
    return this.#move(async () => {
      if (!this.#releaseLock) return;
      this.#safe = undefined;
      await this.#stopAndEnter({ phase: 'elsewhere', why: 'tookOver' });
      this.#releaseLock();
      this.#releaseLock = undefined;
    });
  }

  #stopForReset(): Promise<void> {
    return this.#move(async () => {
      const isInSandbox = this.#current.phase === 'open' && this.#choice?.network === 'sandbox';
      if (isInSandbox) await this.#stopAndEnter({ phase: 'sandboxReset' });
    });
  }

  #stopIfReplaced(running: RunningWallet): Promise<void> {
    return this.#move(async () => {
      const isCurrent = this.#current.phase === 'open' && this.#current.running === running;
      if (isCurrent) await this.#stopAndEnter({ phase: 'replaced' });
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
    this.#pacer.now();
  }

  #publish(): void {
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
