import { entropyToMnemonic, mnemonicToSeedSync, validateMnemonic } from '@scure/bip39';
import { wordlist } from '@scure/bip39/wordlists/english.js';
import type { Entropy } from '../node/ports/environment.ts';
import { LeydenError } from '../values/errors.ts';

const WORD_COUNTS = [12, 15, 18, 21, 24];
/** Several times what 24 numbered words take. */
const MAX_TEXT_LENGTH = 2000;
/** Longer than any word of the list with a slip or two, and short enough to quote. */
const MAX_QUOTED_LENGTH = 16;

const refusal = (message: string): LeydenError => new LeydenError('invalidPhrase', message);

/** A new BIP 39 phrase of twelve English words. Its 128 bits are as strong as the keys that come from it. */
export const generatePhrase = (entropy: Entropy): string => entropyToMnemonic(entropy(16), wordlist);

/**
 * Reads a phrase as people type it: in any case, numbered, with commas, on several lines, or copied from two columns.
 * Returns it in lower case with single spaces. Throws `invalidPhrase`, pointing at the word if one is to blame;
 * that sentence may quote a word, so show it to the user and keep it out of logs.
 */
export function readPhrase(text: string): string {
  if (text.length > MAX_TEXT_LENGTH) throw refusal('That is far too long for a recovery phrase. Enter only its words.');
  const words = wordsOf(text);
  const unknown = words.findIndex((word) => !wordlist.includes(word));
  if (unknown >= 0) {
    const word = (words[unknown] as string).slice(0, MAX_QUOTED_LENGTH);
    throw refusal(`Word ${unknown + 1}, "${word}", is not a recovery word. Did you mean "${nearestWord(word)}"?`);
  }
  if (!WORD_COUNTS.includes(words.length)) {
    throw refusal(`A recovery phrase has 12, 15, 18, 21 or 24 words, and this has ${words.length}.`);
  }
  const phrase = words.join(' ');
  if (!validateMnemonic(phrase, wordlist)) {
    throw refusal('These words do not pass the checksum of a recovery phrase. Check each word, and their order.');
  }
  return phrase;
}

/** The 64-byte BIP 39 seed of a phrase. Throws what `readPhrase` throws. */
export const seedOf = (text: string, passphrase = ''): Uint8Array => mnemonicToSeedSync(readPhrase(text), passphrase);

function wordsOf(text: string): string[] {
  // Accents and invisible characters come from keyboards and editors: no word of the list has any.
  const plain = text
    .normalize('NFKD')
    .replace(/[\p{M}\u00ad]/gu, '')
    .toLowerCase();
  const found = [...plain.matchAll(/(?:(\d+)[^\p{L}\d]*)?(\p{L}+)/gu)].map(([, number, word]) => ({
    number: Number(number),
    word: word as string,
  }));
  // Two columns are copied as "1 7 2 8 …", so a full set of numbers outranks the order of the text.
  const sorted = found.toSorted((a, b) => a.number - b.number);
  return (sorted.every(({ number }, i) => number === i + 1) ? sorted : found).map(({ word }) => word);
}

function nearestWord(typed: string): string {
  // The first four letters identify a word, and are all that some metal backups hold. So a match on them wins a tie.
  const cost = (word: string): number => {
    if (typed.length >= 4 && word.startsWith(typed)) return 0;
    return editDistance(typed, word) - (word.startsWith(typed.slice(0, 4)) ? 0.5 : 0);
  };
  const costs = wordlist.map(cost);
  return wordlist[costs.indexOf(Math.min(...costs))] as string;
}

/** The number of letters added, dropped, changed or swapped with a neighbour to turn `a` into `b`. */
function editDistance(a: string, b: string): number {
  const width = b.length + 1;
  const table: number[] = [];
  const at = (i: number, j: number): number => table[i * width + j] as number;
  const fewestEdits = (i: number, j: number): number => {
    if (i === 0 || j === 0) return i + j;
    const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
    const changed = at(i - 1, j - 1) + (a[i - 1] === b[j - 1] ? 0 : 1);
    return Math.min(at(i - 1, j) + 1, at(i, j - 1) + 1, changed, swapped ? at(i - 2, j - 2) + 1 : changed);
  };
  for (let i = 0; i <= a.length; i++) {
    for (let j = 0; j <= b.length; j++) table.push(fewestEdits(i, j));
  }
  return at(a.length, b.length);
}
