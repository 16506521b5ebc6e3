import { finalizeEvent, getPublicKey } from 'nostr-tools/pure';
import { expect, test } from 'vitest';
import { describeVectors } from '../../../test/vectors.ts';
import { fromHex } from '../../values/bytes.ts';
import { Envelopes } from './envelope.ts';

const envelopes = (secret, otherKey, nonce = '') =>
  new Envelopes(fromHex(secret), otherKey, { clock: Date, entropy: () => fromHex(nonce) });

test('a request counts only if it is of the right kind, to this wallet, from its app, and as that signed it', () => {
  const [app, stranger] = [fromHex('02'.repeat(32)), fromHex('03'.repeat(32))];
  const wallet = envelopes('01'.repeat(32), getPublicKey(app));
  const fields = { kind: 23194, tags: [['p', wallet.walletKey]], content: 'x', created_at: 1 };
  // Through JSON, which drops the library's own note that an event has been verified.
  const signed = (changes, signer = app) =>
    JSON.parse(JSON.stringify(finalizeEvent({ ...fields, ...changes }, signer)));
  expect(wallet.isRequest(signed({}))).toBe(true);
  const forgeries = [
    signed({ kind: 23195 }),
    signed({ tags: [['p', getPublicKey(stranger)]] }),
    signed({}, stranger),
    { ...signed({}), content: 'y' },
    { ...signed({}), id: '00'.repeat(32) },
    { ...signed({}), sig: signed({ created_at: 2 }).sig },
  ];
  expect(forgeries.filter((event) => wallet.isRequest(event))).toEqual([]);
});

describeVectors('nostr/nip44.vectors.json', ({ v2: { valid, invalid } }) => {
  test('each side seals and opens the published payloads, and opens none that was changed', () => {
    expect(valid.encrypt_decrypt.length).toBeGreaterThan(0);
    for (const { sec1, sec2, nonce, plaintext, payload } of valid.encrypt_decrypt) {
      expect(envelopes(sec1, getPublicKey(fromHex(sec2)), nonce).seal(plaintext)).toBe(payload);
      const reader = envelopes(sec2, getPublicKey(fromHex(sec1)));
      expect(reader.open({ content: payload })).toBe(plaintext);
      const changed = payload.slice(0, 50) + (payload[50] === 'A' ? 'B' : 'A') + payload.slice(51);
      expect(reader.open({ content: changed })).toBeUndefined();
    }
  });

  test('keys that are not on the curve are refused', () => {
    expect(invalid.get_conversation_key.length).toBeGreaterThan(0);
    for (const { sec1, pub2, note } of invalid.get_conversation_key)
      expect(() => envelopes(sec1, pub2), note).toThrow();
  });
});
