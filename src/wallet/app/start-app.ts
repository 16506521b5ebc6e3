import type { AppApi, FeatureActions } from '../app-api.ts';
import { readPhrase } from '../phrase.ts';
import { App } from './app.ts';
import type { Platform } from './platform.ts';

/** Takes the lock and opens this browser's wallet, and gives the page its way to follow and steer that. */
export function startApp(platform: Platform): AppApi {
  const app = new App(platform);
  void app.claim({ takeOver: false });
  const own: Omit<AppApi, keyof FeatureActions> = {
    watch: (listener) => app.watch(listener),
    takeOver: () => app.claim({ takeOver: true }),
    createWallet: () => app.create(),
    restoreWallet: async (typed, source = { kind: 'server' }) => app.restore(readPhrase(typed), source),
    takeOverFromBackup: (options) => app.takeOverFromBackup({ ...options, kind: 'server' }),
    exportBackup: () => app.exportBackup(),
    checkPhrase: async (typed) => app.checkPhrase(readPhrase(typed)),
    startAfresh: () => app.startAfresh(),
    lock: async () => app.lock(),
    unlock: (secret) => app.unlock((safe) => safe.open(secret)),
    unlockWithPhrase: (typed) => app.unlock((safe) => safe.openWithPhrase(readPhrase(typed))),
    changeLock: (present, next) => app.changeLock(present, next),
    recoveryPhrase: (secret) => app.recoveryPhrase(secret),
    deleteWallet: ({ secret, phrase }) => app.delete(secret, phrase),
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
