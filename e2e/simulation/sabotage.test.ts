import { expect, test } from 'vitest';
import { runSeed } from './run.ts';

const MOST_SEEDS = 20;

/** The first run that the sabotage spoils. The quick set shows that the same seeds pass without it. */
async function firstSpoiltRun(sabotage, check?: string, weights?) {
  for (let seed = 1; seed <= MOST_SEEDS; seed++) {
    const result = await runSeed(seed, sabotage, weights);
    if (checksOf(result).some((each) => each === (check ?? each))) return result;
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

/** The backup as the node sees it, with some of its answers changed. */
const replicaWith = (changes) => (sound) => ({
  get problem() {
    return sound.problem;
  },
  afterCopy: (action) => sound.afterCopy(action),
  checkFence: () => sound.checkFence(),
  onLapse: (listener) => sound.onLapse(listener),
  onChange: (listener) => sound.onChange(listener),
  ...changes,
});

const notWaitingForTheCopy = replicaWith({ afterCopy: (action) => action() });

/** Mixes that get to the point sooner than the usual ones. */
const PAYING = { pay: 10, wait: 2, 'backup speed': 4, 'backup request': 20 };
const LOSSES = { ...PAYING, 'lose a device': 10, restart: 50 };
const TAKEOVERS = { ...PAYING, 'take over': 6, 'switch off an old device': 100, 'start an old device': 1 };

const storyOf = async (check, sabotage, weights) => (await firstSpoiltRun(sabotage, check, weights)).trace.join('\n');

test('without the fence, two devices are active', async () => {
  const story = await storyOf(
    'one active device',
    { replica: replicaWith({ checkFence: async () => 'sole' }) },
    TAKEOVERS,
  );
  expect(story).toMatch(/device takes over.*VIOLATION.*old device dials a peer/s);
});

test('without waiting for the copy, a replaced device broadcasts a revoked commitment', async () => {
  const weights = { pay: 20, wait: 1, 'take over': 8, 'use an old device': 3 };
  const story = await storyOf('no revoked broadcast by an honest node', { replica: notWaitingForTheCopy }, weights);
  expect(story).toMatch(/old device force-closes.*VIOLATION/s);
});

test('without waiting for the copy, a lost device costs a channel', async () => {
  const story = await storyOf('no needless force-close', { replica: notWaitingForTheCopy }, LOSSES);
  expect(story).toMatch(/is restored from the server.*VIOLATION/s);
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
  const result = await firstSpoiltRun(
    { signer: withoutKey('delayedPayment') },
    'an honest node loses only fees and dust',
  );
  expect(checksOf(result)).toContain('every satoshi is accounted for');
  expect(checksOf(result)).toContain('an honest node loses only fees and dust');
});
