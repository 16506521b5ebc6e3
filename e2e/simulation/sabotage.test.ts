import { expect, test } from 'vitest';
import { runSeed } from './run.ts';

const MOST_SEEDS = 12;

/** The first run that the sabotage spoils. The quick set shows that the same seeds pass without it. */
async function firstSpoiltRun(sabotage) {
  for (let seed = 1; seed <= MOST_SEEDS; seed++) {
    const result = await runSeed(seed, sabotage);
    if (result.violations.length > 0) return result;
  }
  throw new Error(`None of ${MOST_SEEDS} seeds noticed the sabotage.`);
}

const checksOf = ({ violations }) => violations.map(({ check }) => check);

/** It loses nothing but what a crash overtakes: each commit is written in order, and repeated until it succeeds. */
function acknowledgingEarly(store) {
  let written = Promise.resolve();
  const write = (writes) => store.commit(writes).catch(() => write(writes));
  const commit = async (writes) => {
    written = written.then(() => write(writes));
  };
  return { ...store, commit };
}

const withoutKey = (kind) => (signer) => ({
  channel(keysId) {
    const sound = signer.channel(keysId);
    return { ...sound, sign: (key, ...rest) => (key.kind === kind ? undefined : sound.sign(key, ...rest)) };
  },
});

test('without "durable before visible", a crash costs a channel', async () => {
  const result = await firstSpoiltRun({ store: acknowledgingEarly });
  expect(checksOf(result)).toContain('no needless force-close');
  expect(result.trace.join('\n')).toMatch(/crashes, and its commit.*VIOLATION/s);
});

test('without justice, a cheat keeps its money', async () => {
  const result = await firstSpoiltRun({ signer: withoutKey('revocation') });
  expect(checksOf(result)).toContain('a cheat loses the channel');
  expect(result.trace.join('\n')).toMatch(/cheats in channel.*VIOLATION/s);
});

test('without the sweep of its own delayed output, an honest node is short', async () => {
  const result = await firstSpoiltRun({ signer: withoutKey('delayedPayment') });
  expect(checksOf(result)).toContain('every satoshi is accounted for');
  expect(checksOf(result)).toContain('an honest node loses only fees and dust');
});
