import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { coinOf, confirmedCoin, openScript, spend, stillChain } from '../../../test/play-coins.ts';
import { hasProofOfWork } from '../../bitcoin/header.ts';
import { merkleRoot } from '../../bitcoin/merkle.ts';
import { NETWORKS } from '../../bitcoin/networks.ts';
import { assemble } from '../../bitcoin/script.ts';
import { SEQUENCE_FINAL, txidOf } from '../../bitcoin/transaction.ts';
import { total } from '../../values/amounts.ts';
import { decode, encode } from '../../wire/codec.ts';
import { chainChange } from './changes.ts';
import { Rejection } from './rejection.ts';

const inMempool = (chain) => chain.mempool().map(({ txid }) => txid);
const inTip = (chain) => chain.tip.transactions.slice(1);

describe('blocks', () => {
  test("descend from Bitcoin's regtest genesis, each with its work and its Merkle root", () => {
    const { chain } = stillChain();
    confirmedCoin(chain);
    expect(chain.block(0).hash).toBe(NETWORKS.regtest.genesisHash);
    expect(chain.tip.height).toBe(102);
    for (let height = 1; height <= 102; height++) {
      const { header, transactions } = chain.block(height);
      expect(header.previous).toBe(chain.block(height - 1).hash);
      expect(hasProofOfWork(header)).toBe(true);
      expect(header.merkleRoot).toBe(merkleRoot(transactions.map(txidOf)));
    }
  });

  test('are the same for the same calls at the same times', () => {
    const [first, second] = [stillChain().chain, stillChain().chain];
    expect(confirmedCoin(first)).toEqual(confirmedCoin(second));
    expect(first.tip.hash).toBe(second.tip.hash);
  });

  test('take their time from the clock, but stay above the median', () => {
    const { chain, clock } = stillChain();
    clock.seconds += 600;
    expect(chain.mine().time).toBe(1_700_000_600);
    clock.seconds = 0;
    const median = chain.medianTime;
    expect(chain.mine().time).toBe(median + 1);
  });

  test('pay the subsidy and the fees in a coinbase that matures after 100 blocks', () => {
    const { chain } = stillChain();
    chain.submit(spend(confirmedCoin(chain), { fee: 700n }));
    const reward = coinOf(chain.mine(1, { rewardTo: openScript() }).transactions[0]);
    expect(reward.amount).toBe(5_000_000_700n);
    chain.mine(98);
    expect(() => chain.submit(spend(reward))).toThrow(/^bad-txns-premature-spend-of-coinbase/);
    chain.mine();
    chain.submit(spend(reward));
    expect(chain.mempool()).toHaveLength(1);
  });

  test('are filled by the rate of each package', () => {
    const { chain } = stillChain();
    const [a, b, c] = [confirmedCoin(chain), confirmedCoin(chain), confirmedCoin(chain)];
    const [cheap, fair, parent] = [spend(a, { fee: 959n }), spend(b, { fee: 960n }), spend(c, { fee: 100n })];
    const child = spend(coinOf(parent), { fee: 5000n });
    const freeRider = spend(coinOf(child), { fee: 100n });
    for (const tx of [cheap, fair, parent, child, freeRider]) chain.submit(tx);
    chain.mine(1, { minimumFeerate: 2500 });
    expect(inTip(chain)).toEqual([parent, child, fair]);
    expect(inMempool(chain)).toEqual([cheap, freeRider].map(txidOf));
  });
});

test('the faucet pays at once, many times in one block and in large amounts', () => {
  const { chain } = stillChain();
  for (let i = 0; i < 60; i++) chain.faucet(openScript(), 100_000_000_000n);
  chain.mine();
  expect(total(chain.unspent(openScript()))).toBe(6_000_000_000_000n);
  expect(() => chain.faucet(openScript(), 2_000_000_000_000_000n)).toThrow(/Ask for less/);
});

describe('consensus', () => {
  test.each([
    ['bad-txns-vin-empty', (coin) => spend(coin, { inputs: [] })],
    ['bad-txns-vout-empty', (coin) => spend(coin, { outputs: [] })],
    ['bad-txns-txouttotal-toolarge', (coin) => spend(coin, { fee: -2_100_000_000_000_000n })],
    ['bad-txns-inputs-duplicate', (coin) => spend([coin, coin])],
    ['bad-txns-in-belowout', (coin) => spend(coin, { fee: -1n })],
    ['bad-txns-inputs-missingorspent', (coin) => spend({ ...coin, outpoint: { ...coin.outpoint, index: 2 } })],
    ['coinbase', (coin) => spend({ ...coin, outpoint: { txid: '00'.repeat(32), index: 0xffffffff } })],
    ['mandatory-script-verify-flag-failed', (coin) => spend({ ...coin, tag: 1 })],
  ])('%s is refused by the mempool and by the miner', (reason, make) => {
    const { chain } = stillChain();
    const tx = make(confirmedCoin(chain));
    expect(() => chain.submit(tx)).toThrow(expect.objectContaining({ code: 'broadcastRejected', reason }));
    expect(() => chain.mineExactly([tx])).toThrow(expect.objectContaining({ reason }));
    expect([chain.tip.height, chain.mempool().length]).toEqual([102, 0]);
  });

  test('an output is spent once, in one block or in two', () => {
    const { chain } = stillChain();
    const coin = confirmedCoin(chain);
    const [first, second] = [spend(coin), spend(coin, { fee: 9000n })];
    expect(() => chain.mineExactly([first, second])).toThrow(/missingorspent/);
    chain.mineExactly([first]);
    expect(() => chain.submit(second)).toThrow(/missingorspent/);
    expect(() => chain.mineExactly([first])).toThrow(/missingorspent/);
    expect(chain.submit(first)).toBe(txidOf(first));
    expect(chain.spender(coin.outpoint)).toMatchObject({ tx: first, fee: 1000n, confirmed: { index: 1 } });
  });

  test('a block needs the parents first, and ignores policy and the mempool', () => {
    const { chain } = stillChain();
    const coin = confirmedCoin(chain);
    const rival = spend(coin, { sequence: SEQUENCE_FINAL });
    chain.submitPackage([rival, spend(coinOf(rival))]);
    expect(() => chain.mineExactly([spend(coinOf(rival))])).toThrow(/missingorspent/);
    const free = spend(coin, { fee: 0n });
    const dusty = spend(coinOf(free), { fee: 99_999n });
    expect(() => chain.mineExactly([dusty, free])).toThrow(/missingorspent/);
    chain.mineExactly([free, dusty]);
    expect(chain.mempool()).toEqual([]);
    expect(chain.history(openScript()).map(({ txid }) => txid)).toEqual([
      coin.outpoint.txid,
      txidOf(free),
      txidOf(dusty),
    ]);
  });

  test('a locktime in blocks must be below the next height, unless every input is final', () => {
    const { chain } = stillChain();
    const [a, b] = [confirmedCoin(chain), confirmedCoin(chain)];
    expect(() => chain.submit(spend(a, { locktime: 104 }))).toThrow(/^non-final/);
    chain.submit(spend(b, { locktime: 104, sequence: SEQUENCE_FINAL }));
    chain.mine();
    chain.submit(spend(a, { locktime: 104 }));
  });

  test('a locktime in seconds must be below the median time, whatever the tip says', () => {
    const { chain, clock } = stillChain();
    const coin = confirmedCoin(chain);
    clock.seconds = 1_700_010_000;
    chain.mine(5);
    expect(() => chain.submit(spend(coin, { locktime: 1_700_009_999 }))).toThrow(/^non-final/);
    chain.mine();
    expect(() => chain.submit(spend(coin, { locktime: 1_700_010_000 }))).toThrow(/^non-final/);
    chain.submit(spend(coin, { locktime: 1_700_009_999 }));
  });

  test('BIP 68 in blocks counts from the confirmation, and only in version 2', () => {
    const { chain } = stillChain();
    const coin = coinOf(chain.faucet(openScript(), 100_000n));
    expect(() => chain.submit(spend(coin, { sequence: 1 }))).toThrow(/^non-BIP68-final/);
    chain.evict(chain.submit(spend(coin, { sequence: 1, version: 1 })));
    chain.mine(5);
    expect(() => chain.mineExactly([spend(coin, { sequence: 6 })])).toThrow(/^non-BIP68-final/);
    chain.submit(spend(coin, { sequence: 5 }));
  });

  test('BIP 68 in time counts units of 512 seconds between median times', () => {
    const { chain, clock } = stillChain();
    const start = chain.medianTime;
    const tx = spend(confirmedCoin(chain), { sequence: (1 << 22) | 2 });
    clock.seconds = start + 1023;
    chain.mine(6);
    expect(() => chain.submit(tx)).toThrow(/^non-BIP68-final.*1023 of 1024/);
    chain.mine(6);
    chain.submit(tx);
  });
});

describe('relay', () => {
  const paying = (amount, script) => (coin) => spend(coin, { outputs: [{ amount, script }] });
  const data = { amount: 0n, script: assemble('RETURN', new Uint8Array(20)) };

  test.each([
    ['dust', paying(329n, openScript())],
    ['scriptpubkey', paying(1000n, assemble(1, 'DROP', 1, 'DROP', 1))],
    ['scriptpubkey', paying(1000n, assemble(0, new Uint8Array(21)))],
    ['multi-op-return', (coin) => spend(coin, { outputs: [data, data] })],
    ['tx-size-small', paying(0n, assemble('RETURN'))],
    ['tx-size', (coin) => spend(coin, { outputs: Array(2400).fill({ amount: 1n, script: openScript() }) })],
    ['version', (coin) => spend(coin, { version: 3 })],
    ['min relay fee not met', (coin) => spend(coin, { fee: 95n })],
  ])('%s is refused, though it can be mined', (reason, make) => {
    const { chain } = stillChain();
    const tx = make(confirmedCoin(chain));
    expect(() => chain.submit(tx)).toThrow(expect.objectContaining({ reason }));
    expect(chain.mineExactly([tx]).transactions[1]).toBe(tx);
  });

  test('the dust threshold and the least fee are themselves enough', () => {
    const { chain } = stillChain();
    const [a, b] = [confirmedCoin(chain), confirmedCoin(chain)];
    chain.submit(paying(330n, openScript())(a));
    chain.submit(spend(b, { fee: 96n }));
    expect(chain.mempool()).toHaveLength(2);
  });

  test('in a fee spike a child carries its parent in, but never a parent below 1 sat/vB', () => {
    const { chain } = stillChain();
    const coin = confirmedCoin(chain);
    chain.setMinimumFeerate(2500);
    expect(chain.feerate).toBe(2500);
    const [free, parent] = [spend(coin, { fee: 95n }), spend(coin, { fee: 100n })];
    expect(() => chain.submit(parent)).toThrow(/^mempool min fee not met/);
    expect(() => chain.submitPackage([free, spend(coinOf(free), { fee: 9000n })])).toThrow(/^min relay fee not met/);
    expect(() => chain.submitPackage([parent, spend(coinOf(parent), { fee: 1819n })])).toThrow(/^mempool min fee/);
    expect(chain.mempool()).toEqual([]);
    chain.submitPackage([parent, spend(coinOf(parent), { fee: 1820n })]);
    expect(chain.mempool()).toHaveLength(2);
  });

  test('a parent does not pay for its child, and stays when the child is refused', () => {
    const { chain } = stillChain();
    const [parent, stranger] = [spend(confirmedCoin(chain), { fee: 9000n }), spend(confirmedCoin(chain))];
    chain.setMinimumFeerate(2500);
    expect(() => chain.submitPackage([parent, stranger])).toThrow(/^package-not-child-with-parents/);
    expect(() => chain.submitPackage([parent, spend(coinOf(parent), { fee: 100n })])).toThrow(/^mempool min fee/);
    expect(inMempool(chain)).toEqual([txidOf(parent)]);
  });
});

describe('replacement', () => {
  function withOriginal(options) {
    const { chain } = stillChain();
    const [coin, other] = [confirmedCoin(chain), confirmedCoin(chain)];
    const original = spend(coin, options);
    chain.submit(original);
    return { chain, coin, other, original };
  }

  test('needs the signal', () => {
    const { chain, coin } = withOriginal({ sequence: 0xfffffffe });
    expect(() => chain.submit(spend(coin, { fee: 9000n }))).toThrow(/^txn-mempool-conflict/);
  });

  test('pays for all that it evicts, and for its own size', () => {
    const { chain, coin, original } = withOriginal();
    chain.submit(spend(coinOf(original), { fee: 500n }));
    expect(() => chain.submit(spend(coin, { fee: 1595n }))).toThrow(/^insufficient fee.*1596/);
    const txid = chain.submit(spend(coin, { fee: 1596n }));
    expect(inMempool(chain)).toEqual([txid]);
  });

  test('raises the rate, and not only the fee', () => {
    const { chain, coin, other } = withOriginal();
    expect(() => chain.submit(spend([coin, other], { fee: 1300n }))).toThrow(/^insufficient fee.*higher rate/);
  });

  test('adds no unconfirmed input, and does not spend what it replaces', () => {
    const { chain, coin, other, original } = withOriginal();
    const unconfirmed = spend(other);
    chain.submit(unconfirmed);
    expect(() => chain.submit(spend([coin, coinOf(unconfirmed)], { fee: 9000n }))).toThrow(/^replacement-adds-unconf/);
    expect(() => chain.submit(spend([coin, coinOf(original)], { fee: 9000n }))).toThrow(/^bad-txns-spends-conflicting/);
  });

  test('evicts at most 100', () => {
    const { chain, coin, original } = withOriginal();
    for (let last = original, i = 0; i < 100; i++) {
      last = spend(coinOf(last), { fee: 100n });
      chain.submit(last);
    }
    expect(() => chain.submit(spend(coin, { fee: 50_000n }))).toThrow(/^too many potential replacements/);
  });

  test('may be paid for by a child', () => {
    const { chain, coin } = withOriginal();
    const rival = spend(coin, { fee: 200n });
    const txids = chain.submitPackage([rival, spend(coinOf(rival), { fee: 3000n })]);
    expect(inMempool(chain)).toEqual(txids);
  });
});

describe('a reorganisation', () => {
  test('returns what is still valid to the mempool, and never repeats a block hash', () => {
    const { chain } = stillChain();
    const coin = confirmedCoin(chain);
    const lost = chain.tip;
    const delayed = spend(coin, { sequence: 1 });
    chain.submitPackage([delayed, spend(coinOf(delayed))]);
    chain.mine();
    chain.reorganise(2);
    expect(inMempool(chain)).toEqual([coin.outpoint.txid]);
    expect(chain.block(lost.hash)).toBeUndefined();
    expect(chain.transaction(txidOf(lost.transactions[0]))).toBeUndefined();
    expect(chain.mine().hash).not.toBe(lost.hash);
    expect(inTip(chain)).toEqual(lost.transactions.slice(1));
  });

  test("cannot take the faucet's coins", () => {
    expect(() => stillChain().chain.reorganise(1)).toThrow(/from 0 to 0 blocks/);
  });
});

describe('the journal', () => {
  test('is written before listeners hear, and a change that it refuses does not happen', () => {
    const events = [];
    let full = false;
    const append = ({ kind }) => {
      if (full) throw new Error('disk full');
      events.push(kind);
    };
    const { chain } = stillChain({ journal: { read: () => [], append } });
    events.length = 0;
    chain.onChange(() => events.push('heard'));
    chain.mine(2);
    full = true;
    expect(() => chain.faucet(openScript(), 1000n)).toThrow('disk full');
    expect(events).toEqual(['mined', 'mined', 'heard']);
    expect(chain.mempool()).toEqual([]);
  });

  test('replays any story to the same chain, in which every satoshi is accounted for', () => {
    const step = fc.tuple(fc.constantFrom('faucet', 'spend', 'spend', 'mine', 'force', 'reorganise'), fc.nat(20));
    const property = fc.property(fc.array(step, { minLength: 20, maxLength: 40 }), (steps) => {
      const stored = [];
      const journal = {
        read: () => stored.map((bytes) => decode(chainChange, bytes)),
        append: (change) => stored.push(encode(chainChange, change)),
      };
      const { chain } = stillChain({ journal });
      const made = [chain.faucet(openScript(), 1_000_000n)];
      for (const [action, n] of steps) {
        const tx = spend(coinOf(made.at(-1 - (n % Math.min(made.length, 4)))), {
          fee: BigInt(100 + 200 * n),
          sequence: n % 2,
        });
        try {
          if (action === 'faucet') made.push(chain.faucet(openScript(), 1_000_000n));
          else if (action === 'mine') chain.mine(1, { minimumFeerate: 250 * (n % 3) });
          else if (action === 'reorganise') chain.reorganise(Math.min(n % 4, chain.tip.height - 101));
          else if (action === 'force' ? chain.mineExactly([tx]) : chain.submit(tx)) made.push(tx);
        } catch (error) {
          if (!(error instanceof Rejection)) throw error;
        }
      }
      const history = chain.history(openScript());
      const change = ({ tx, fee }) => (tx.outputs.length === 2 ? 1_000_000n : -fee);
      expect(total(chain.unspent(openScript()))).toBe(history.reduce((sum, known) => sum + change(known), 0n));

      const replayed = stillChain({ journal: { ...journal, append() {} } }).chain;
      expect(inMempool(replayed)).toEqual(inMempool(chain));
      expect(replayed.mine().hash).toBe(chain.mine().hash);
    });
    fc.assert(property, { seed: 1746, numRuns: 25 });
  });
});
