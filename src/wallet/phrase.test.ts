import { wordlist } from '@scure/bip39/wordlists/english.js';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { describeVectors } from '../../test/vectors.ts';
import { fromHex, toHex } from '../values/bytes.ts';
import { generatePhrase, readPhrase, seedOf } from './phrase.ts';

const phrase = generatePhrase((length) => Uint8Array.from({ length }, (_, i) => i * 17));
const words = phrase.split(' ');
const refusal = (message) =>
  expect.objectContaining({ code: 'invalidPhrase', message: expect.stringContaining(message) });

describeVectors('bips/bip39-english.json', ({ passphrase, cases }) => {
  test.each(cases)('the phrase and seed of $entropy', ({ entropy, mnemonic, seed }) => {
    expect(generatePhrase(() => fromHex(entropy))).toBe(mnemonic);
    expect(toHex(seedOf(mnemonic.toUpperCase(), passphrase))).toBe(seed);
  });
});

test.each([
  ['in capitals', phrase.toUpperCase()],
  ['on several lines', `\ufeff ${words.join('\r\n')}\n`],
  ['with commas and quotes', `“${words.join(', ')}.”`],
  ['numbered', words.map((word, i) => `${i + 1}. ${word}`).join('\n')],
  ['numbered with no spaces', words.map((word, i) => `${i + 1})${word}`).join('')],
  [
    'from two columns',
    words
      .slice(6)
      .map((word, i) => `${i + 1} ${words[i]}\t${i + 7} ${word}`)
      .join('\n'),
  ],
  ['with odd spaces, accents and a soft hyphen', words.join('\u00a0\u200b').replace('a', 'á\u00ad')],
])('reads a phrase %s', (_, typed) => {
  expect(readPhrase(typed)).toBe(phrase);
  expect(seedOf(typed)).toEqual(seedOf(phrase));
});

test.each([
  ['recieve', 'receive'],
  ['abandn', 'abandon'],
  ['wintre', 'winter'],
  ['vbrant', 'vibrant'],
  ['mosq', 'mosquito'],
])('points at "%s" and suggests "%s"', (typed, meant) => {
  expect(() => readPhrase(words.with(4, typed).join(' '))).toThrow(
    refusal(`Word 5, "${typed}", is not a recovery word. Did you mean "${meant}"?`),
  );
});

test('says when the count, the checksum or the length is wrong', () => {
  expect(() => readPhrase(words.slice(1).join(' '))).toThrow(refusal('this has 11'));
  expect(() => readPhrase('')).toThrow(refusal('this has 0'));
  expect(() => readPhrase('abandon '.repeat(12))).toThrow(refusal('checksum'));
  expect(() => readPhrase('abandon '.repeat(1000))).toThrow(refusal('too long'));
});

test('any new phrase has twelve words of the list and reads back, and any other text is refused in words', () => {
  const property = fc.property(
    fc.uint8Array({ minLength: 16, maxLength: 16 }),
    fc.string({ unit: 'binary' }),
    (bytes, text) => {
      const made = generatePhrase(() => bytes);
      expect(made.split(' ').filter((word) => wordlist.includes(word))).toHaveLength(12);
      expect(readPhrase(made)).toBe(made);
      expect(() => readPhrase(text)).toThrow(refusal(''));
    },
  );
  fc.assert(property, { seed: 39, numRuns: 50 });
});
