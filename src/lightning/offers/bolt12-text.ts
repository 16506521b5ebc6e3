/** BOLT 12's text form: Bech32 without a checksum, which `+` may split. */
import { bech32 } from '@scure/base';
import { quoted } from '../../values/text.ts';
import { malformed } from '../../wire/cursor.ts';

const ALPHABET = 'qpzry9x8gf2tvdw0s3jn54khce6mua7l';
const CONTINUATION = /(?<=[^\s+])\+\s*(?=[^\s+])/g;
/** Anything longer could not be repeated in an onion message. */
const MAX_LENGTH = 65_536;

export type Bolt12Prefix = 'lno' | 'lnr';

export const toBolt12Text = (prefix: Bolt12Prefix, bytes: Uint8Array): string =>
  `${prefix}1${Array.from(bech32.toWords(bytes), (word) => ALPHABET[word]).join('')}`;

/** Throws `malformed`, naming the flaw. */
export function fromBolt12Text(prefix: Bolt12Prefix, text: string): Uint8Array {
  if (text.length > MAX_LENGTH) throw malformed('It is too long.');
  if (/…|\.\./.test(text)) throw malformed('It was cut short for display.');
  const joined = text.replace(CONTINUATION, '');
  if (joined.includes('+')) throw malformed('A "+" says that it continues, but a part is missing.');
  // Before the case is folded, which would turn some other scripts' letters into ours.
  const stranger = /[^a-zA-Z0-9]/u.exec(joined);
  if (stranger) throw strayCharacter(stranger[0]);
  const lower = joined.toLowerCase();
  if (joined !== lower && joined !== joined.toUpperCase()) throw malformed('It mixes capital and small letters.');
  if (!lower.startsWith(`${prefix}1`)) throw malformed(`It does not begin with "${prefix}1".`);
  const words = Array.from(lower.slice(prefix.length + 1), (character) => {
    const word = ALPHABET.indexOf(character);
    if (word < 0) throw strayCharacter(character);
    return word;
  });
  const bytes = bech32.fromWordsUnsafe(words);
  if (!bytes || bytes.length === 0) throw malformed('It is cut short, or its end was changed.');
  return bytes;
}

const strayCharacter = (character: string): Error => malformed(`The character ${quoted(character)} cannot be in it.`);
