/** The tree that ties a block's transactions to its header. Every hash is hex in display order, as Electrum has it. */
import { sha256d } from '../crypto/index.ts';
import { fromHex, toHex } from '../values/bytes.ts';
import { LeydenError, present } from '../values/errors.ts';
import type { Txid } from '../values/ids.ts';

const parentOf = (left: string, right: string): string => toHex(sha256d(fromHex(right + left).reverse()).reverse());

/** The last hash of an odd level is paired with itself. */
function levelAbove(level: readonly string[]): string[] {
  return level.flatMap((hash, i) => (i % 2 === 0 ? [parentOf(hash, level[i + 1] ?? hash)] : []));
}

/** The root over a block's transactions, of which there is always at least one. */
export function merkleRoot(txids: readonly Txid[]): string {
  let level: readonly string[] = txids;
  while (level.length > 1) level = levelAbove(level);
  return present(level[0], 'the first transaction of a block');
}

/** The siblings on the way from the transaction at `index` to the root, deepest first. */
export function merkleBranch(txids: readonly Txid[], index: number): string[] {
  if (txids[index] === undefined) {
    throw new LeydenError('invalidArgument', `A block of ${txids.length} transactions has none at position ${index}.`);
  }
  const branch: string[] = [];
  for (let level: readonly string[] = txids, at = index; level.length > 1; level = levelAbove(level), at >>= 1) {
    branch.push(level[at ^ 1] ?? (level[at] as string));
  }
  return branch;
}

/**
 * Whether `branch` leads from `txid`, at exactly `index`, to `root`. The position counts because short channel ids
 * are made of it. A 64-byte transaction cannot be told from an inner node, so the caller must refuse those.
 */
export function verifyMerkleBranch(txid: Txid, index: number, branch: readonly string[], root: string): boolean {
  if (!Number.isSafeInteger(index) || index < 0) return false;
  let hash: string = txid;
  let at = index;
  for (const sibling of branch) {
    const onTheRight = at % 2 === 1;
    // The copy that pads an odd level is no position of its own.
    if (onTheRight && sibling === hash) return false;
    hash = onTheRight ? parentOf(sibling, hash) : parentOf(hash, sibling);
    at = Math.floor(at / 2);
  }
  return at === 0 && hash === root;
}
