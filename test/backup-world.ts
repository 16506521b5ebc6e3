import { expect, onTestFinished } from 'vitest';
import { addressToScript } from '../src/bitcoin/address.ts';
import { NETWORKS } from '../src/bitcoin/networks.ts';
import { restoreFromServer } from '../src/wallet/backup/restore.ts';
import { generatePhrase } from '../src/wallet/phrase.ts';
import { openWallet } from '../src/wallet/wallet.ts';
import { faultyStore } from './faulty-store.ts';
import { localChain } from './local-chain.ts';
import { MemoryBackupServer } from './memory-backup-server.ts';
import { settle } from './memory-sockets.ts';
import { NodeNetwork } from './node-network.ts';
import { seededEntropy } from './seeded-entropy.ts';

/** One user's devices and backup server, and Bob, who is a plain node. */
export async function backupWorld() {
  const network = new NodeNetwork();
  const bob = await network.node('bob');
  const server = new MemoryBackupServer();
  const phrase = generatePhrase(seededEntropy('the user'));
  const errors = [];
  let starts = 0;
  onTestFinished(() => expect(errors).toEqual([]));

  const shared = () => ({
    phrase,
    network: 'regtest',
    environment: {
      clock: network.clock,
      entropy: seededEntropy(`start ${starts++}`),
      log: (level, message) => level === 'error' && errors.push(message),
    },
  });

  async function open(store = faultyStore(), options = {}) {
    const ports = { store, chain: localChain(network.chain), dial: network.sockets.dial, backup: () => server };
    const wallet = await openWallet({ ...shared(), ...ports, ...options });
    onTestFinished(() => wallet.stop());
    await settle();
    return { ...wallet, store };
  }

  const restore = (store, options = {}) => restoreFromServer({ ...shared(), store, server: () => server, ...options });

  async function restored(store = faultyStore(), options = {}) {
    expect(await restore(store, options)).toBe('restored');
    return open(store);
  }

  async function fund(wallet) {
    network.chain.faucet(addressToScript(wallet.receiveAddress(), NETWORKS.regtest), 1_000_000n);
    await network.mine();
  }

  const offerChannel = (wallet) => wallet.openChannel({ nodeId: bob.id, url: bob.url, amount: 400_000n, feerate: 500 });

  /** A device with a channel of 400,000 sat to Bob. */
  async function withChannel(options = {}) {
    const wallet = await open(faultyStore(), options);
    await fund(wallet);
    await offerChannel(wallet);
    await settle();
    await network.mine(6);
    return wallet;
  }

  /** Pays Bob, and returns how the payment stands once nothing more happens by itself. */
  async function pay(wallet, sats) {
    const id = await wallet.node.payInvoice(bob.invoice(sats * 1000n));
    await settle();
    return (await wallet.node.payment(id)).status;
  }

  return { network, bob, server, open, restore, restored, fund, offerChannel, withChannel, pay };
}
