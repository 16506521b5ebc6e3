/** What a wallet keeps about a provider, notifications and apps, and what those servers keep about it. */
import { onTestFinished } from 'vitest';
import { openDatabase } from '../../src/server/database/open.ts';
import { pushRoutes } from '../../src/server/push/routes.ts';
import { startLiquidity } from '../../src/wallet/app/liquidity.ts';
import { startPush } from '../../src/wallet/app/push.ts';
import { appOn, MemoryRelay } from '../../test/connected-apps.ts';
import { settle } from '../../test/memory-sockets.ts';

export const ENDPOINT = 'https://push.example/a-browser';

/** Opens the wallet with the app's features, a relay, and a push server that is never asked to send. */
export async function withServices({ folder, network, owner, open }) {
  const { environment } = owner;
  const relay = new MemoryRelay();
  // Sockets in memory would connect before the app has read which provider it trusts.
  let connect: () => void;
  const started = new Promise<void>((resolve) => {
    connect = resolve;
  });
  const dial = (...address) => started.then(() => network.sockets.dial(...address));
  const wallet = await open({ dial, dialRelay: relay.dial });
  const database = await openDatabase({ dataDir: folder });
  onTestFinished(() => database.close());
  const routes = await pushRoutes(database, { guard: async () => [], environment });
  const fetch = async (url, init) => (url === 'config.json' ? Response.json({ push: '/' }) : routes.request(url, init));
  const context = {
    wallet,
    store: wallet.backup.store,
    platform: { environment, fetch, pageUrl: 'https://wallet.example/' },
    choice: { network: 'regtest' },
    changed() {},
    onStop: onTestFinished,
  };
  const liquidity = await startLiquidity(context, undefined, async () => {});
  const push = await startPush(context);
  connect();
  await settle();
  return { wallet, database, liquidity, push, appOf: (connection) => appOn(relay, network.clock, connection) };
}
