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

/** A wallet's owner and Bob, a plain node, with all their files in `folder`. */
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
  const bob = new TestNode(network, 'bob');
  bob.store = { ...bobsStore, release() {} };
  network.nodes.push(bob);
  await bob.start();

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
  return { network, bob, owner, store, server, open, pay, openKeys };
}
