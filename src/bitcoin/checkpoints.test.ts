import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { CHECKPOINTS } from './checkpoints.ts';
import { PERIOD_LENGTH } from './difficulty.ts';
import { targetOf } from './header.ts';
import { NETWORKS } from './networks.ts';

const DEBIAN_ELECTRUM = '/usr/lib/python3/dist-packages/electrum/checkpoints.json';

test.each(['mainnet', 'testnet', 'signet'])('%s has one hash with proof of work for each period', async (name) => {
  const { height, hash, earlier } = CHECKPOINTS[name];
  const hashes = new Set([...(await earlier()), hash]);
  expect(hashes.size * PERIOD_LENGTH).toBe(height + 1);
  const limit = targetOf(NETWORKS[name].powLimitBits);
  expect([...hashes].filter((each) => !/^[0-9a-f]{64}$/.test(each) || BigInt(`0x${each}`) > limit)).toEqual([]);
});

test.skipIf(!existsSync(DEBIAN_ELECTRUM))("mainnet's agree with those of Debian's Electrum", async () => {
  const theirs = JSON.parse(readFileSync(DEBIAN_ELECTRUM, 'utf8')).map(([hash]) => hash);
  const ours = await CHECKPOINTS.mainnet.earlier();
  expect(ours.slice(0, theirs.length)).toEqual(theirs.slice(0, ours.length));
});
