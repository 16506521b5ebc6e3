import { loadCrypto } from '../../crypto/index.ts';
import type { Cancel } from '../../node/ports/environment.ts';
import { LeydenError, messageOf, present } from '../../values/errors.ts';
import type { AppApi, AppState, FeatureActions, NetworkChoice, NetworkOptions, Realm } from '../app-api.ts';
import { generatePhrase, readPhrase } from '../phrase.ts';
import { askHost } from './host.ts';
import type { Platform, WalletStorage } from './platform.ts';
import { Preferences } from './preferences.ts';
import { type RunningWallet, runWallet } from './running-wallet.ts';
import { readServers } from './servers.ts';

/** One turn of the node changes many things. Changes within a frame of each other reach the page as one. */
const PUBLISH_DELAY_MS = 16;

type Phase = Exclude<AppState, { phase: 'open' }> | { readonly phase: 'open'; readonly running: RunningWallet };

/** Takes the lock and opens this browser's wallet, and gives the page its way to follow and steer that. */
export function startApp(platform: Platform): AppApi {
  const app = new App(platform);
  void app.claim({ takeOver: false });
  const own: Omit<AppApi, keyof FeatureActions> = {
    watch: (listener) => app.watch(listener),
    takeOver: () => app.claim({ takeOver: true }),
    createWallet: () => app.adopt(generatePhrase(platform.environment.entropy)),
    restoreWallet: async (typed) => app.adopt(readPhrase(typed)),
    startAfresh: () => app.startAfresh(),
    recoveryPhrase: () => app.recoveryPhrase(),
    networkOptions: () => app.networkOptions(),
    chooseNetwork: (choice) => app.chooseNetwork(choice),
    acceptMainnetRisk: () => app.acceptMainnetRisk(),
  };
  // Any other name is an action of whichever wallet is running when it is called.
  const forward =
    (name: keyof FeatureActions) =>
    async (...input: unknown[]) =>
      Reflect.apply(app.running.actions[name], undefined, input);
  return new Proxy(own, {
    get: (_, name) => Reflect.get(own, name) ?? (name === 'then' ? undefined : forward(name as keyof FeatureActions)),
  }) as AppApi;
}

/** The life of the wallet in one tab. Storage, the vault included, is touched only while the lock is held. */
class App {
  #current: Phase = { phase: 'starting' };
  /** The network that the phase is about. */
  #choice: NetworkChoice | undefined;
  readonly #preferences: Preferences;
  #releaseLock: (() => void) | undefined;
  /** Moves between phases take turns, so that a hand-over never cuts into an opening. */
  #lastMove: Promise<unknown> = Promise.resolve();
  #listener: ((state: AppState) => void) | undefined;
  #publishing: Cancel | undefined;

  constructor(private readonly platform: Platform) {
    this.#preferences = new Preferences(() => platform.openPreferences());
  }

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
      // First, so that a phrase is never kept without the network that leads to it.
      await this.#preferences.choose(present(this.#choice, 'the network'));
      await this.#storage().vault.save(phrase);
      await this.#open();
    });
  }

  startAfresh(): Promise<void> {
    return this.#move(async () => {
      if (this.#current.phase !== 'sandboxReset') throw new LeydenError('notReady', 'The sandbox was not reset.');
      await this.platform.storageOf('sandbox').deleteStore();
      await this.#open();
    });
  }

  recoveryPhrase(): Promise<string> {
    return this.#move(async () => {
      if (this.#current.phase !== 'open') throw new LeydenError('stopped', 'The wallet is not open in this tab.');
      return present(await this.#storage().vault.read(), 'the recovery phrase');
    });
  }

  async networkOptions(): Promise<NetworkOptions> {
    const [host, stored] = await Promise.all([
      askHost(this.platform),
      this.#move(async () => {
        this.#requireLock();
        const { saved } = await this.#preferences.read();
        const realms = ['sandbox' as const, ...saved.map(({ network }) => network)];
        // A phrase that cannot be read is still a wallet.
        const hasWallet = await Promise.all(realms.map((realm) => this.#hasPhrase(realm).catch(() => true)));
        return { current: this.#choice?.network, saved, wallets: realms.filter((_, index) => hasWallet[index]) };
      }),
    ]);
    return { host, ...stored };
  }

  chooseNetwork(typed: NetworkChoice): Promise<void> {
    return this.#move(async () => {
      this.#requireLock();
      const { pageUrl } = this.platform;
      await this.#preferences.choose(
        typed.network === 'sandbox' ? typed : { ...typed, servers: readServers(typed.servers, pageUrl) },
      );
      await this.#stopAndEnter({ phase: 'starting' });
      await this.#open();
    });
  }

  acceptMainnetRisk(): Promise<void> {
    return this.#move(async () => {
      if (this.#current.phase !== 'mainnetWarning') throw new LeydenError('notReady', 'Choose mainnet first.');
      await this.#preferences.choose(present(this.#choice, 'the network'));
      await this.#preferences.acceptMainnetRisk();
      await this.#open();
    });
  }

  #requireLock(): void {
    if (!this.#releaseLock) throw new LeydenError('stopped', 'The wallet is not open in this tab.');
  }

  #storage(): WalletStorage {
    return this.platform.storageOf(present(this.#choice, 'the network').network);
  }

  async #hasPhrase(realm: Realm): Promise<boolean> {
    return (await this.platform.storageOf(realm).vault.read()) !== undefined;
  }

  /** For a browser in which nothing was chosen yet. This alone makes a start wait for a server. */
  async #proposal(): Promise<NetworkChoice | undefined> {
    // A sandbox wallet may be older than the preferences.
    if (await this.#hasPhrase('sandbox')) return { network: 'sandbox' };
    const host = await askHost(this.platform);
    if (host.kind === 'plain') return undefined;
    return host.kind === 'sandbox' ? { network: 'sandbox' } : { network: host.network, servers: host.servers };
  }

  async #open(): Promise<void> {
    try {
      const [{ current, acceptsMainnetRisk }] = await Promise.all([this.#preferences.read(), loadCrypto()]);
      const choice = current ?? (await this.#proposal());
      this.#choice = choice;
      if (!choice) return this.#enter({ phase: 'noNetwork' });
      if (choice.network === 'mainnet' && !acceptsMainnetRisk) return this.#enter({ phase: 'mainnetWarning' });
      const phrase = await this.#storage().vault.read();
      if (phrase === undefined) return this.#enter({ phase: 'welcome', choice });
      const running = await runWallet(this.platform, choice, phrase, {
        changed: () => this.#publishSoon(),
        sandboxReset: () => void this.#stopForReset(),
      });
      this.#enter({ phase: 'open', running });
    } catch (error) {
      this.#enter({ phase: 'broken', problem: messageOf(error), isOfOneWallet: this.#choice !== undefined });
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
      const isInSandbox = this.#current.phase === 'open' && this.#choice?.network === 'sandbox';
      if (isInSandbox) await this.#stopAndEnter({ phase: 'sandboxReset' });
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
