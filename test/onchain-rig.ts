import { memoryStore } from '../src/adapters/storage/memory.ts';
import { NETWORKS } from '../src/bitcoin/networks.ts';
import { sha256 } from '../src/crypto/index.ts';
import { RegtestChain } from '../src/sandbox/chain/regtest-chain.ts';
import { fromUtf8 } from '../src/values/bytes.ts';
import { Keychain } from '../src/wallet/onchain/keychain.ts';
import { OnchainWallet } from '../src/wallet/onchain/onchain-wallet.ts';
import { localChain } from './local-chain.ts';
import { ManualClock } from './manual-clock.ts';
import { settle } from './memory-sockets.ts';

/** The same bytes in every run, and different ones for each `name`. */
export function repeatableEntropy(name) {
  let draws = 0;
  return (length) => {
    const blocks = Array.from({ length: Math.ceil(length / 32) }, () => [...sha256(fromUtf8(`${name} ${draws++}`))]);
    return Uint8Array.from(blocks.flat().slice(0, length));
  };
}

/** A private chain, and on-chain wallets of one seed that can be opened on it. */
export function onchainRig({ signatures = 'leyden' } = {}) {
  const clock = new ManualClock();
  const chain = new RegtestChain({ clock, signatures });
  const seed = new Uint8Array(64).fill(7);
  const keys = new Keychain(seed, NETWORKS.regtest);
  const environment = { clock, entropy: repeatableEntropy('on-chain'), log: () => {} };

  /** With a new store, this is a restore from the phrase. */
  async function open({ store = memoryStore(), reachable = true, ...others } = {}) {
    const source = localChain(chain);
    source.setReachable(reachable);
    const wallet = await OnchainWallet.open({
      seed,
      network: NETWORKS.regtest,
      store,
      chain: source,
      environment,
      ...others,
    });
    await settle();
    return { wallet, source, store };
  }

  async function mine(blocks = 1, options = {}) {
    chain.mine(blocks, options);
    await settle();
  }

  /** Gives the wallet one confirmed coin of each amount. */
  async function fund(wallet, ...amounts) {
    for (const amount of amounts) chain.faucet(wallet.nextScript(), amount);
    await mine();
  }

  const script = (index, branch = 'receive') => keys.address(branch, index).script;
  return { clock, chain, keys, environment, open, mine, fund, script };
}
