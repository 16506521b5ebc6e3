/** What the benchmarks add to the page. These functions are sent there as text, so they use nothing from this module. */
import type * as Comlink from 'comlink';
import type { AppApi, AppState, WalletView } from '../../src/wallet/app-api.ts';

/** Milliseconds from the start of the navigation. */
export interface Launch {
  balance?: number;
  history?: number;
  ready?: number;
}

export interface Probe {
  /** A second line to the app's own worker. */
  api: Comlink.Remote<AppApi>;
  wallet?: WalletView;
  readonly launch: Launch;
}

declare global {
  var probe: Probe;
}

/** Runs before the app's own script, and after Comlink's. It changes nothing that the app does. */
export function installProbe(): void {
  const { wrap }: typeof Comlink = Reflect.get(globalThis, 'Comlink');
  const launch: Launch = {};
  globalThis.Worker = class extends Worker {
    constructor(...input: ConstructorParameters<typeof Worker>) {
      super(...input);
      globalThis.probe = { api: wrap<AppApi>(this), launch };
    }
  };
  // The worker has one listener, the app, which it calls over a channel of its own.
  globalThis.MessageChannel = class extends MessageChannel {
    constructor() {
      super();
      this.port1.addEventListener('message', ({ data }) => {
        const state: AppState | undefined = data?.argumentList?.[0]?.value;
        if (state?.phase !== 'open') return;
        probe.wallet = state.wallet;
        const { status, channels } = state.wallet;
        if (status.synced && channels.some(({ isUsable }) => isUsable)) launch.ready ??= performance.now();
      });
    }
  };
  const observer = new MutationObserver(async () => {
    if (!document.querySelector('[data-testid=balance-lightning][data-sats]')) return;
    observer.disconnect();
    launch.balance = performance.now();
    await probe.api.activity({ limit: 20 });
    launch.history = performance.now();
  });
  observer.observe(document, { childList: true, subtree: true });
}

/**
 * Reviews and sends `invoices` as the screens do, `atOnce` at a time, and reads each back from the history until it has
 * succeeded. Resolves to the milliseconds that each such wave took.
 */
export async function payInWaves({ invoices, atOnce }: { invoices: string[]; atOnce: number }): Promise<number[]> {
  const times: number[] = [];
  for (let first = 0; first < invoices.length; first += atOnce) {
    const start = performance.now();
    const sent = invoices.slice(first, first + atOnce).map(async (invoice) => {
      const review = await probe.api.review(invoice);
      if (review.kind !== 'lightning') throw new Error(`An invoice was reviewed as ${review.kind}.`);
      return probe.api.send(review.id);
    });
    for (const outcome of await Promise.all(sent)) {
      if (outcome.kind !== 'lightning') throw new Error(`A payment was sent as ${outcome.kind}.`);
      for (;;) {
        const item = await probe.api.activityItem(outcome.id);
        if (item?.kind !== 'lightning' || item.status === 'failed') throw new Error('A payment failed.');
        if (item.status === 'succeeded') break;
        // Each question is a read that the payment's next commit waits for, so asking more often only slows it.
        await new Promise((resolve) => setTimeout(resolve, 5));
      }
    }
    times.push(performance.now() - start);
  }
  return times;
}
