/** The states and messages of one real channel, from its first payment to its close. */
import assert from 'node:assert/strict';
import { advance, receiveMessage } from '../../../src/lightning/channel/channel.ts';
import { storedChannel } from '../../../src/lightning/channel/records.ts';
import { storedMonitor, storedMonitorUpdate } from '../../../src/lightning/monitor/records.ts';
import { concatBytes } from '../../../src/values/bytes.ts';
import { hasCode } from '../../../src/values/errors.ts';
import { decode, encode } from '../../../src/wire/codec.ts';
import { decodeMessage, encodeMessage } from '../../../src/wire/messages/index.ts';
import { decodeStored } from '../../../src/wire/record.ts';
import { openPair } from '../../../test/channel-pair.ts';
import type { Dice } from '../dice.ts';
import { fieldBytes, mutateBytes, mutateTlv } from '../mutations.ts';
import type { Target } from '../run.ts';

/** Each message that arrived, with all that its receiver knew before it. */
function story(options) {
  const pair = openPair(options);
  const moments = [];
  for (const party of pair.both) {
    const receive = party.receive.bind(party);
    party.receive = (message) => {
      const { channel, monitor, context } = party;
      if (channel.kind === 'live') moments.push({ channel, monitor, context, message });
      receive(message);
    };
  }
  pair.pay(pair.alice, 300_000_000n);
  pair.bob.offer(5_000_000n);
  pair.alice.advance();
  pair.bob.advance();
  pair.reconnect();
  pair.settle();
  pair.alice.fail(0);
  pair.alice.close();
  pair.settle();
  return moments;
}

let told: ReturnType<typeof story> | undefined;
const moments = () => (told ??= [...story({}), ...story({ format: 'staticRemoteKey', simpleClose: false })]);

const EDGE_INTEGERS = [0n, 1n, 2n, 330n, 500_000_000n, 2n ** 31n, 2n ** 32n - 1n, 2n ** 48n, 2n ** 63n, 2n ** 64n - 1n];

function changeField(dice: Dice, value: unknown): unknown {
  if (typeof value === 'bigint') return dice.pick(EDGE_INTEGERS);
  if (typeof value === 'number') return Number(dice.pick(EDGE_INTEGERS));
  if (Array.isArray(value)) return dice.pick([[], [...value, fieldBytes(dice, 64)]]);
  return value instanceof Uint8Array ? fieldBytes(dice, dice.oneIn(4) ? undefined : value.length) : value;
}

/** A message that is well formed, but has other values or comes at another time. */
function hostileMessage(dice: Dice, expected) {
  const { type, channelId, ...fields } = dice.oneIn(3) ? dice.pick(moments()).message : expected;
  const name = dice.pick(Object.keys(fields));
  try {
    const change = dice.oneIn(3) ? {} : { [name]: changeField(dice, fields[name]) };
    const bytes = encodeMessage({ type, channelId: expected.channelId, ...fields, ...change });
    const body = bytes.subarray(34);
    return decodeMessage(dice.oneIn(4) ? concatBytes(bytes.subarray(0, 34), mutateBytes(dice, body)) : bytes);
  } catch (error) {
    if (!hasCode(error, 'malformed') && !hasCode(error, 'invalidArgument')) throw error;
    return hostileMessage(dice, expected);
  }
}

const sentIn = ({ effects }) => effects.filter(({ kind }) => kind === 'send').map(({ message }) => message);

/** A channel answers with a complaint and never throws, and whatever it takes in it can also store. */
export const channel: Target = {
  refusals: [],
  prepare: () => (dice) => {
    const { channel, context, message } = dice.pick(moments());
    const input = hostileMessage(dice, message);
    const read = () => {
      const received = receiveMessage(channel, input, context);
      const steps = received.state.kind === 'live' ? [received, advance(received.state, context)] : [received];
      for (const { state } of steps) decode(storedChannel, encode(storedChannel, state));
      const answers = steps.flatMap(sentIn).map((answer) => decodeMessage(encodeMessage(answer)));
      return answers.every(({ type }) => type !== 'warning' && type !== 'error');
    };
    return { input, read };
  },
};

function recordsOf({ channel, monitor, context, message }) {
  const { state, effects } = receiveMessage(channel, message, context);
  const changes = effects.filter(({ kind }) => kind === 'monitor').map(({ change }) => change);
  return [
    { codec: storedChannel, value: state },
    { codec: storedMonitor, value: monitor },
    { codec: storedMonitorUpdate, value: { id: monitor.updateId + 1, changes } },
  ].map(({ codec, value }) => ({ codec, bytes: encode(codec, value) }));
}

export const records: Target = {
  refusals: ['storageDamaged', 'newerVersion'],
  prepare() {
    const samples = moments().flatMap(recordsOf);
    return (dice) => {
      const { codec, bytes } = dice.pick(samples);
      const input = mutateTlv(dice, bytes);
      const read = () => {
        const value = decodeStored(codec, input, 'record');
        assert.deepEqual(decode(codec, encode(codec, value)), value);
        return true;
      };
      return { input, read };
    };
  },
};
