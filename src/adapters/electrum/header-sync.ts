import { type BlockHeader, blockHashOf } from '../../bitcoin/header.ts';
import type { Block } from '../../node/ports/chain.ts';
import type { LeydenError } from '../../values/errors.ts';
import type { Branch, HeaderChain } from './header-chain.ts';
import type { HeaderStore } from './header-store.ts';
import { invalid, readHeader, readHeaders, readTip, type ServerTip } from './replies.ts';
import { type Rpc, unavailable } from './rpc.ts';

/** The most that servers return for one call. */
const HEADERS_PER_CALL = 2016;
/** A rival branch waits in memory until it has the most work. This is two years of blocks. */
const MAX_RIVAL_LENGTH = 100_000;

export const serverBehind = (height: number): LeydenError =>
  unavailable(
    `The Electrum server's chain, at height ${height}, is behind one seen before. ` +
      'Wait for it to catch up, or choose another server.',
  );

/**
 * Brings the chain up to the server's present tip, and returns that. Rejects, keeping the better chain, if the server
 * has less work or bad headers. Nothing else may change the chain meanwhile. The checkpoint's period must be held.
 */
export async function syncHeaders(rpc: Rpc, chain: HeaderChain, store: HeaderStore): Promise<Block> {
  const tip = readTip(await rpc.call('blockchain.headers.subscribe'));
  const claimed = { height: tip.height, hash: blockHashOf(tip.header) };
  if (tip.height >= chain.base && !chain.contains(claimed)) await download(rpc, chain, store, tip);
  if (chain.tip?.hash === claimed.hash && chain.tip.height === claimed.height) return chain.tip;
  throw serverBehind(tip.height);
}

/** The start of what a server has and we lack, checked and not adopted. Nothing if it has no block that is new to us. */
export async function peekHeaders(rpc: Rpc, chain: HeaderChain): Promise<Branch | undefined> {
  const tip = readTip(await rpc.call('blockchain.headers.subscribe'));
  if (tip.height < chain.base || chain.contains({ height: tip.height, hash: blockHashOf(tip.header) }))
    return undefined;
  const branch = chain.branchAt(await firstDifference(rpc, chain, tip));
  while (branch.end <= tip.height && chain.weigh(branch) !== 'more' && branch.headers.length <= MAX_RIVAL_LENGTH) {
    for (const header of await headersFrom(rpc, branch.end, tip)) branch.add(header);
  }
  return branch;
}

async function download(rpc: Rpc, chain: HeaderChain, store: HeaderStore, tip: ServerTip): Promise<void> {
  let branch = chain.branchAt(await firstDifference(rpc, chain, tip));
  while (branch.end <= tip.height) {
    for (const header of await headersFrom(rpc, branch.end, tip)) branch.add(header);
    if (chain.adopt(branch)) {
      await store.save(branch.start);
      branch = chain.branchAt(chain.length);
    } else if (branch.headers.length > MAX_RIVAL_LENGTH) {
      throw invalid('a long run of headers with too little work');
    }
  }
}

/** The tip's own header comes last and from the announcement, so that the download must lead to it. */
async function headersFrom(rpc: Rpc, start: number, tip: ServerTip): Promise<readonly BlockHeader[]> {
  if (start === tip.height) return [tip.header];
  const count = Math.min(HEADERS_PER_CALL, tip.height - start);
  return readHeaders(await rpc.call('blockchain.block.headers', start, count), count);
}

/** The lowest height at which we lack the server's block. Most forks are shallow, so it looks near the tip first. */
async function firstDifference(rpc: Rpc, chain: HeaderChain, tip: ServerTip): Promise<number> {
  if (chain.length === 0) return 0;
  const isShared = async (height: number) => {
    if (height === tip.height - 1) return chain.contains({ height, hash: tip.header.previous });
    return chain.contains({ height, hash: blockHashOf(readHeader(await rpc.call('blockchain.block.header', height))) });
  };
  // The greeting has shown the checkpoint, or else the genesis block, to be shared.
  let shared = Math.max(chain.base - 1, 0);
  let different = Math.min(chain.length, tip.height);
  for (let step = 1; different - shared > 1; step *= 2) {
    const height = Math.max(different - step, Math.floor((shared + different) / 2));
    if (await isShared(height)) shared = height;
    else different = height;
  }
  return different;
}
