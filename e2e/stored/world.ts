/** What recording a fixture and opening one share. */
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { openSqliteStore } from '../../src/adapters/storage/sqlite.ts';
import { openSqliteJournal } from '../../src/sandbox/chain/sqlite-journal.ts';
import { KeyRing } from '../../src/server/api/keys/key-ring.ts';
import { openWallet } from '../../src/wallet/wallet.ts';
import { localChain } from '../../test/local-chain.ts';
import { MemoryBackupServer } from '../../test/memory-backup-server.ts';
import { settle } from '../../test/memory-sockets.ts';
import { NodeNetwork, TestNode } from '../../test/node-network.ts';
import { seededEntropy } from '../../test/seeded-entropy.ts';
import { PHRASE } from './unpack.ts';

/** Of the payment that Bob holds. */
export const PREIMAGE = new Uint8Array(32).fill(7);
export const BOBS_HOST = 'bob.example:9735';

/** A wallet's owner and Bob, a node that sells channels, with all their files in `folder`. */
export async function worldIn(folder: string, now?: number) {
  const journal = openSqliteJournal(join(folder, 'chain.sqlite'));
  const [store, bobsStore] = await Promise.all(
    ['wallet', 'node'].map((name) => openSqliteStore(join(folder, `${name}.sqlite`))),
  );
  onTestFinished(async () => {
    journal.close();
    await Promise.all([store.close(), bobsStore.close()]);
  });
  const network = new NodeNetwork({ now, journal });
  const called = [];
  const webhooks = { supports: () => true, call: async (url) => void called.push(url) };
  const bob = new TestNode(network, 'bob', { liquidityService: { webhooks } });
  bob.store = { ...bobsStore, release() {} };
  network.nodes.push(bob);
  await bob.start();
  network.sockets.listen(`tcp://${BOBS_HOST}`, (socket) => bob.node.accept(socket));

  const log = (level, message) => bob.log.push({ level, message });
  const environment = { clock: network.clock, entropy: seededEntropy(`wallet at ${now}`), log };
  const owner = { phrase: PHRASE, network: 'regtest', environment };
  const server = new MemoryBackupServer();
  async function open(options = {}) {
    const ports = { store, chain: localChain(network.chain), dial: network.sockets.dial, backup: () => server };
    const wallet = await openWallet({ ...owner, ...ports, ...options });
    onTestFinished(() => wallet.stop());
    await settle();
    return wallet;
  }
  async function pay(wallet, invoice) {
    const id = await wallet.node.payInvoice(invoice);
    await settle();
    return (await wallet.node.payment(id)).status;
  }
  const openKeys = () => KeyRing.open({ folder, endpoints: ['Bolt11Send'], clock: network.clock, log });
  return { folder, network, bob, called, owner, store, server, open, pay, openKeys };
}
