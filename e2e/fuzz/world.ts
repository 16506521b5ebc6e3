/** Running wallets, for input that is judged by more than a parser. Nothing leaves the process. */
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { memoryStore } from '../../src/adapters/storage/memory.ts';
import { addressToScript } from '../../src/bitcoin/address.ts';
import { NETWORKS } from '../../src/bitcoin/networks.ts';
import { RegtestChain } from '../../src/sandbox/chain/regtest-chain.ts';
import { generatePhrase } from '../../src/wallet/phrase.ts';
import { openWallet } from '../../src/wallet/wallet.ts';
import { localChain } from '../../test/local-chain.ts';
import { ManualClock } from '../../test/manual-clock.ts';
import { MemoryNetwork, settle } from '../../test/memory-sockets.ts';
import { seededEntropy } from '../../test/seeded-entropy.ts';

/** Longer than any call may wait. */
const MAX_SECONDS = 700;
/** For what waits on files or on a module, and not on the clock. */
const MAX_REAL_MS = 20_000;

export function strictEnvironment(now?: number) {
  const [clock, errors] = [new ManualClock(now), []];
  const log = (level, message) => level === 'error' && errors.push(message);

  /** The outcome of `work`, with time passing for it. A hang and an internal error in the log are faults. */
  async function finished<T>(work: Promise<T>): Promise<T> {
    let isOver = false;
    const over = Promise.allSettled([work]).then(() => {
      isOver = true;
    });
    await settle();
    for (let seconds = 0; !isOver && seconds < MAX_SECONDS; seconds++) {
      await Promise.race([over, sleep(1)]);
      if (!isOver) clock.advance(1000);
    }
    const patience = new AbortController();
    await Promise.race([over, sleep(MAX_REAL_MS, 0, { signal: patience.signal })]).finally(() => patience.abort());
    assert.ok(isOver, 'It never ended.');
    assert.deepEqual(errors.splice(0), []);
    return work;
  }
  return { environment: { clock, entropy: seededEntropy('fuzz'), log }, finished };
}

/** Alice, opened with `options`, has a channel to Bob, who is a provider. */
export async function walletPair(onEnd, options = {}) {
  const { environment, finished } = strictEnvironment();
  const [chain, sockets] = [new RegtestChain({ clock: environment.clock, signatures: 'leyden' }), new MemoryNetwork()];
  async function open(name, own) {
    const ports = { store: memoryStore(), chain: localChain(chain), dial: sockets.dial, environment };
    const phrase = generatePhrase(environment.entropy);
    const wallet = await openWallet({ ...ports, phrase, network: 'regtest', config: { forwardingDelayMs: 0 }, ...own });
    sockets.listen(`tcp://${name}:9735`, (socket) => wallet.node.accept(socket));
    onEnd(() => wallet.stop());
    return wallet;
  }
  const webhooks = { supports: (url) => url.protocol === 'https:', call: async () => {} };
  const [alice, bob] = [await open('alice', options), await open('bob', { liquidityService: { webhooks } })];
  const peer = { nodeId: bob.node.nodeId, url: 'tcp://bob:9735' };
  chain.faucet(addressToScript(alice.receiveAddress(), NETWORKS.regtest), 50_000_000n);
  chain.mine(1);
  await settle();
  await alice.openChannel({ ...peer, amount: 10_000_000n, push: 1_000_000n });
  await settle();
  chain.mine(6);
  await settle();
  return { alice, bob, peer, environment, finished };
}
