import { cryptoBackendName } from '../../crypto/index.ts';
import { OFTEN_OFFLINE } from '../../node/config.ts';
import type { EventHandler } from '../../node/events.ts';
import type { Store } from '../../node/ports/store.ts';
import { LeydenError, messageOf } from '../../values/errors.ts';
import type { Wallet } from '../api.ts';
import type { FeatureActions, FeatureViews, NetworkChoice, WalletView } from '../app-api.ts';
import { openWallet } from '../wallet.ts';
import { backupServerOf } from './backup.ts';
import type { Feature, FeatureContext } from './feature.ts';
import { startFeatures } from './features.ts';
import type { Platform } from './platform.ts';
import { openSite } from './site.ts';

type View = Omit<WalletView, 'isPhraseChecked' | 'lock' | 'hasPaymentInFlight' | 'mayHoldMoney'>;

export interface RunningWallet extends Feature<FeatureActions, View> {
  /** For reading only. */
  readonly store: Store;
  /** Once this resolves, nothing more is written, and the store is closed. */
  stop(): Promise<void>;
}

export interface WalletListener {
  changed(): void;
  sandboxReset(): void;
}

/** Opens the stored wallet without waiting for any server. The caller holds the lock. */
export async function runWallet(
  platform: Platform,
  choice: NetworkChoice,
  phrase: string,
  { changed, sandboxReset }: WalletListener,
): Promise<RunningWallet> {
  const { environment, http, dialRelay } = platform;
  const cleanUps: (() => void | Promise<void>)[] = [];
  async function stop(): Promise<void> {
    for (const cleanUp of cleanUps.splice(0).reverse()) {
      try {
        await cleanUp();
      } catch (error) {
        // The store must be closed whatever else went wrong: another tab may be about to write.
        environment.log('error', `The wallet did not stop cleanly: ${messageOf(error)}`);
      }
    }
  }

  const handlers: EventHandler[] = [];
  let settleStart: (started: boolean) => void = () => {};
  const hasStarted = new Promise<boolean>((resolve) => {
    settleStart = resolve;
  });
  const onEvent: EventHandler = async (event) => {
    // Throwing leaves the event in the node's queue, for the next start.
    if (!(await hasStarted)) throw new LeydenError('stopped', 'The wallet did not start.');
    for (const handler of handlers) await handler(event);
  };

  try {
    const store = await platform.storageOf(choice.network).openStore();
    cleanUps.push(() => store.close());
    const site = await openSite(platform, choice, store, { moved: changed, reset: sandboxReset });
    cleanUps.push(() => site.ports.chain.stop());
    const wallet = await openWallet({
      ...site.ports,
      phrase,
      store,
      environment,
      http,
      dialRelay,
      backup: backupServerOf(platform, choice, site.sandbox?.link),
      config: OFTEN_OFFLINE,
      onEvent,
      // A provider opens its channel as soon as we connect, and only the features know that it is trusted.
      approveChannel: () => hasStarted,
    });
    cleanUps.push(() => wallet.stop(), wallet.onChange(changed));

    const context: FeatureContext = {
      platform,
      choice,
      wallet,
      store: wallet.backup.store,
      changed,
      onEvent: (handler) => void handlers.push(handler),
      onStop: (cleanUp) => void cleanUps.push(cleanUp),
    };
    const { actions, view } = await startFeatures(context, site);
    settleStart(true);
    return {
      actions,
      view: () => ({ ...viewOf(wallet), server: site.ports.chain.status().server, ...view() }),
      store,
      stop,
    };
  } catch (error) {
    settleStart(false);
    await stop();
    throw error;
  }
}

function viewOf(wallet: Wallet): Omit<View, keyof FeatureViews> {
  return {
    network: wallet.network,
    nodeId: wallet.node.nodeId,
    cryptoBackend: cryptoBackendName(),
    status: wallet.status(),
    balances: wallet.balances(),
    address: wallet.receiveAddress(),
    channels: wallet.node.channels(),
    closingFunds: wallet.closingFunds(),
    closedChannels: wallet.closedChannels(),
    openBy: wallet.openBy(),
    peers: wallet.node.peers(),
  };
}
