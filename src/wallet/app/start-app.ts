import type { AppApi, FeatureActions } from '../app-api.ts';
import { readPhrase } from '../phrase.ts';
import { App } from './app.ts';
import { Beginnings } from './beginnings.ts';
import { Custody } from './custody.ts';
import { NetworkSwitch } from './network-switch.ts';
import type { Platform } from './platform.ts';

/** Takes the lock and opens this browser's wallet, and gives the page its way to follow and steer that. */
export function startApp(platform: Platform): AppApi {
  const app = new App(platform);
  const [beginnings, custody, networks] = [new Beginnings(app), new Custody(app), new NetworkSwitch(app)];
  void app.claim({ takeOver: false });
  const own: Omit<AppApi, keyof FeatureActions> = {
    watch: (listener) => app.watch(listener),
    takeOver: () => app.claim({ takeOver: true }),
    createWallet: () => beginnings.create(),
    restoreWallet: async (typed, source = { kind: 'server' }) => beginnings.restore(readPhrase(typed), source),
    takeOverFromBackup: (options) => beginnings.takeOverFromBackup({ ...options, kind: 'server' }),
    exportBackup: () => beginnings.exportBackup(),
    checkPhrase: async (typed) => custody.checkPhrase(readPhrase(typed)),
    startAfresh: () => beginnings.startAfresh(),
    lock: async () => custody.lock(),
    unlock: (secret) => custody.unlock((safe) => safe.open(secret)),
    unlockWithPhrase: (typed) => custody.unlock((safe) => safe.openWithPhrase(readPhrase(typed))),
    changeLock: (present, next) => custody.changeLock(present, next),
    recoveryPhrase: (secret) => custody.recoveryPhrase(secret),
    deleteWallet: ({ secret, phrase }) => custody.delete(secret, phrase),
    networkOptions: () => networks.options(),
    chooseNetwork: (choice) => networks.choose(choice),
    acceptMainnetRisk: () => networks.acceptMainnetRisk(),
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
