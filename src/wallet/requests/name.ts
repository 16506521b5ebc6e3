/** `user@domain`, which is a BIP 353 name, a Lightning address (LUD-16) or both. */
import { LeydenError } from '../../values/errors.ts';
import { quoted } from '../../values/text.ts';
import type { NameRequest } from './request.ts';

/** What people and mail programs put before a name. */
const PREFIX = /^(mailto:|lnurlp:(\/\/)?)?(₿|%e2%82%bf|⚡\ufe0f?)?/i;
const FORM = /^([^@:/?]*)@([^@/?]*)$/;
const USER = /^[a-z0-9_+-]+(\.[a-z0-9_+-]+)*$/;
const DOMAIN = /^([a-z0-9_-]{1,63}\.)+[a-z][a-z0-9-]{1,62}$/;
/** The sandbox's server, which has a port. */
const LOOPBACK = /^(localhost|127\.0\.0\.1)(:\d{1,5})?$/;
/** BIP 353 sends each part with a length of one byte. */
const MAX_PART_LENGTH = 255;

/** `undefined` if the word is not meant as a name. Throws `invalidAddress` for a damaged one. */
export function readName(word: string): NameRequest | undefined {
  const written = word.replace(PREFIX, '');
  // A link escapes the @. In `FORM` itself, each `%40` would be tried in turn, which takes quadratic time.
  const unescaped = written.includes('@') ? written : written.replace('%40', '@');
  const [, user, domain] = FORM.exec(unescaped.toLowerCase()) ?? [];
  if (user === undefined || domain === undefined) return undefined;
  const invalid = (flaw: string) =>
    new LeydenError('invalidAddress', `The name ${quoted(written)} ${flaw}. Write it like name@example.com.`);
  if (/[^ -~]/.test(written)) throw invalid('has letters outside ASCII, which can imitate another name');
  if (Math.max(user.length, domain.length) > MAX_PART_LENGTH) throw invalid('is too long');
  if (!USER.test(user)) throw invalid('is cut short or mistyped before the @');
  if (!DOMAIN.test(domain) && !(LOOPBACK.test(domain) && URL.canParse(`http://${domain}`))) {
    throw invalid('is cut short or mistyped after the @');
  }
  return { kind: 'name', name: `${user}@${domain}`, user, domain };
}
