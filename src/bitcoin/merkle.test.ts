import bitcore from 'bitcore-lib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { toHex } from '../values/bytes.ts';
import { merkleBranch, merkleRoot, verifyMerkleBranch } from './merkle.ts';

const blocks = fc.uniqueArray(fc.uint8Array({ minLength: 32, maxLength: 32 }).map(toHex), {
  minLength: 1,
  maxLength: 19,
  size: 'max',
});
const options = { seed: 1746, numRuns: 40 };

test('the root is the one that bitcore computes', () => {
  const property = fc.property(blocks, (txids) => {
    const getTransactionHashes = () => txids.map((txid) => Buffer.from(txid, 'hex').reverse());
    const tree = bitcore.Block.prototype.getMerkleTree.call({ transactions: txids, getTransactionHashes });
    expect(merkleRoot(txids)).toBe(Buffer.from(tree.at(-1)).reverse().toString('hex'));
  });
  fc.assert(property, options);
});

test('a branch proves its transaction at its own position, and nothing else', () => {
  const positions = Array.from({ length: 66 }, (_, i) => i - 1);
  const property = fc.property(blocks, fc.nat(), (txids, pick) => {
    const root = merkleRoot(txids);
    for (const index of [pick % txids.length, txids.length - 1]) {
      const branch = merkleBranch(txids, index);
      expect(positions.filter((at) => verifyMerkleBranch(txids[index], at, branch, root))).toEqual([index]);
      expect(verifyMerkleBranch('5a'.repeat(32), index, branch, root)).toBe(false);
      expect(verifyMerkleBranch(txids[index], index, [...branch, root], root)).toBe(false);
    }
  });
  fc.assert(property, options);
});

test('there is no branch to a position outside the block', () => {
  expect(() => merkleBranch(['11'.repeat(32)], 1)).toThrow(/none at position 1/);
});
