/** The only part of Nostr Wallet Connect that a wallet without connections loads. */
import type { NodeEvent } from '../../node/events.ts';
import { LeydenError, messageOf } from '../../values/errors.ts';
import type { ConnectedApps } from './api.ts';
import { CONNECTIONS } from './namespace.ts';
import type { AppService, AppServiceOptions } from './service.ts';

type OnDemandOptions = Omit<AppServiceOptions, 'dialRelay'> & Partial<Pick<AppServiceOptions, 'dialRelay'>>;

export interface RunningApps {
  readonly apps: ConnectedApps;
  /** Never rejects, and waits for no relay: an app must not hold up the wallet's events. */
  hear(event: NodeEvent): Promise<void>;
  stop(): Promise<void>;
}

export function runConnectedApps({ dialRelay, ...options }: OnDemandOptions): RunningApps {
  const { store, environment } = options;
  const warn = (error: unknown) => environment.log('warn', `Connected apps: ${messageOf(error)}`);
  let service: Promise<AppService> | undefined;
  let stopped = false;

  async function load(): Promise<AppService> {
    if (stopped) throw new LeydenError('stopped', 'This wallet has been stopped. Open it again to use it.');
    if (!dialRelay) {
      throw new LeydenError('unsupportedRequest', 'This wallet cannot reach a relay. Open it with `dialRelay`.');
    }
    service ??= import('./service.ts')
      .then(({ AppService }) => AppService.open({ ...options, dialRelay }))
      .catch((error: unknown) => {
        service = undefined;
        throw error;
      });
    return service;
  }

  async function loadIfUsed(): Promise<AppService | undefined> {
    const isUsed = service !== undefined || (await store.list(CONNECTIONS, { limit: 1 })).items.length > 0;
    return isUsed ? load() : undefined;
  }

  const started = dialRelay && loadIfUsed().catch((error: unknown) => stopped || warn(error));
  return {
    apps: {
      list: async () => (await loadIfUsed())?.list() ?? [],
      connect: async (wanted) => (await load()).connect(wanted),
      revoke: async (id) => (await loadIfUsed())?.revoke(id),
    },
    async hear(event) {
      await started;
      await service?.then((running) => running.hear(event)).catch(warn);
    },
    async stop() {
      stopped = true;
      await started;
      await service?.then((running) => running.stop()).catch(warn);
    },
  };
}
