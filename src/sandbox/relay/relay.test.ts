import { finalizeEvent, getPublicKey } from 'nostr-tools/pure';
import { expect, test } from 'vitest';
import { seededEntropy } from '../../../test/seeded-entropy.ts';
import { Relay } from './relay.ts';

const secret = seededEntropy('relay')(32);
const event = (kind, fields = {}) =>
  JSON.parse(JSON.stringify(finalizeEvent({ kind, tags: [], content: '', created_at: 100, ...fields }, secret)));

/** `say` yields all that the client has been sent since it last spoke or looked. */
function join(relay) {
  const inbox = [];
  let listener = { message(_text) {} };
  relay.accept({ listen: (given) => (listener = given), send: (text) => inbox.push(JSON.parse(text)), close() {} });
  const look = () => inbox.splice(0);
  function say(...message) {
    listener.message(JSON.stringify(message));
    return look();
  }
  return { say, look };
}

test('a request reaches those who subscribed to it at the time, and nobody later', () => {
  const relay = new Relay();
  const [wallet, stranger, app] = [join(relay), join(relay), join(relay)];
  expect(wallet.say('REQ', 'a', { kinds: [23194], '#p': ['wallet'] })).toEqual([['EOSE', 'a']]);
  stranger.say('REQ', 'a', { '#p': ['other'] });
  const request = event(23194, { tags: [['p', 'wallet']] });
  expect(app.say('EVENT', request)).toEqual([['OK', request.id, true, '']]);
  expect([wallet.look(), stranger.look()]).toEqual([[['EVENT', 'a', request]], []]);
  expect(stranger.say('REQ', 'b', {})).toEqual([['EOSE', 'b']]);

  wallet.say('CLOSE', 'a');
  app.say('EVENT', request);
  expect(wallet.look()).toEqual([]);
});

test('only the newest info event of a wallet is kept', () => {
  const client = join(new Relay());
  const [oldest, newest, older] = [100, 300, 200].map((created_at) => event(13194, { created_at }));
  for (const each of [oldest, newest, older]) client.say('EVENT', each);
  expect(client.say('REQ', 'i', { authors: [getPublicKey(secret)] }, { kinds: [13194] })).toEqual([
    ['EVENT', 'i', newest],
    ['EOSE', 'i'],
  ]);
});

test('forgeries, other kinds, nonsense and too many subscriptions are refused with a reason', () => {
  const client = join(new Relay());
  const refusal = (prefix) => expect.stringMatching(`^${prefix}: `);
  const [forged, note] = [{ ...event(23194), content: 'changed' }, event(1)];
  expect(client.say('EVENT', forged)).toEqual([['OK', forged.id, false, refusal('invalid')]]);
  expect(client.say('EVENT', note)).toEqual([['OK', note.id, false, refusal('blocked')]]);
  for (const nonsense of [[], ['EVENT', null], ['REQ', 7, {}], ['AUTH']]) {
    expect(client.say(...nonsense)).toEqual([['NOTICE', refusal('invalid')]]);
  }
  expect(client.say('REQ', 'a', { ids: 5 })).toEqual([['CLOSED', 'a', refusal('invalid')]]);
  for (let n = 0; n < 256; n++) client.say('REQ', `${n}`, {});
  expect(client.say('REQ', 'more', {})).toEqual([['CLOSED', 'more', refusal('rate-limited')]]);
});
