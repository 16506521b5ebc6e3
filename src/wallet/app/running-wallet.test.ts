import { expect, onTestFinished, test, vi } from 'vitest';
import { localChain } from '../../../test/local-chain.ts';
import { settle } from '../../../test/memory-sockets.ts';
import { NodeNetwork } from '../../../test/node-network.ts';
import { memoryStore } from '../../adapters/storage/memory.ts';
import { systemEnvironment } from '../../adapters/system-environment.ts';
import { ADDRESSES } from '../../node/address-book.ts';
import { encode, text } from '../../wire/codec.ts';
import { nodeId } from '../../wire/fields.ts';
import { record } from '../../wire/record.ts';
import { PROVIDER } from './moved-records.ts';
import { runWallet } from './running-wallet.ts';

const PHRASE = 'legal winner thank year wave sausage worth useful legal winner thank yellow';

test("the provider's channel needs no confirmation, even if it comes before the choice of provider is read", async () => {
  const network = new NodeNetwork();
  const hub = await network.node('hub');
  await hub.fund(300_000n, 300_000n);
  const store = memoryStore();
  const choice = encode(record({ nodeId: [0, nodeId], url: [2, text] }), { nodeId: hub.id, url: hub.url });
  await store.commit([
    { namespace: PROVIDER, key: 'provider', value: choice },
    { namespace: ADDRESSES.namespace, key: hub.id, value: encode(ADDRESSES.codec, { url: hub.url }) },
  ]);
  let isRead = Promise.resolve();
  const slowStore = {
    get: (namespace, key) =>
      (namespace === PROVIDER ? isRead : Promise.resolve()).then(() => store.get(namespace, key)),
    commit: (writes) => store.commit(writes),
    list: (...query) => store.list(...query),
    namespaces: () => store.namespaces(),
    close: async () => {},
  };
  const platform = {
    environment: { ...systemEnvironment(() => {}), clock: network.clock },
    dial: network.sockets.dial,
    storageOf: () => ({ openStore: async () => slowStore }),
    startChain: () => localChain(network.chain),
  };
  const run = () => runWallet(platform, { network: 'regtest', servers: { electrum: [] } }, PHRASE, { changed() {} });
  async function hubOpensChannel(meanwhile = () => {}) {
    const wallet = await vi.waitUntil(() => hub.node.peers().find(({ connected }) => connected), { timeout: 60_000 });
    const opening = hub.node.openChannel({ nodeId: wallet.nodeId, amount: 100_000n, zeroConf: true });
    await Promise.all([opening, settle().then(meanwhile)]);
    await settle();
  }

  // A wallet that has a channel dials its peer as the node opens.
  const first = await run();
  await hubOpensChannel();
  await first.stop();

  let read: () => void;
  isRead = new Promise((resolve) => {
    read = resolve;
  });
  const starting = run();
  await hubOpensChannel(read);
  const second = await starting;
  onTestFinished(() => second.stop());
  await settle();
  expect(second.view().channels.map(({ isUsable }) => isUsable)).toEqual([true, true]);
});
