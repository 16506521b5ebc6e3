import type { LogEntry } from '../state/log.ts';

/** Credentials, paths and queries can be keys in themselves. */
const URL_PARTS = /\b([a-z][a-z+]*:\/\/)(?:[^\s/]*@)?([^\s/?#]*)\S*/gi;
/** Keys, preimages, ids, invoices and addresses, in hex, bech32, base58 or base64. No word is this long. */
const LONG_CODE = /[\w+/=-]{26,}/g;
/** What could be a recovery phrase, also numbered or with commas. Sentences seldom go this far without a short word or a stop. */
const PHRASE = /\b[a-z]{3,8}(?:(?:[\s,]+\d+[.):]?)?[\s,]+[a-z]{3,8}\b){11,}/gi;

/**
 * A log to hand to a stranger: one JSON value a line, so that nobody's text can forge an entry. No secret is ever
 * logged on purpose, but errors quote what they were given. A code becomes a number, the same each time it occurs.
 */
export function logFile(facts: object, entries: readonly LogEntry[]): string {
  const aliases = new Map<string, string>();
  function aliasOf(code: string): string {
    const alias = aliases.get(code) ?? `[code ${aliases.size + 1}]`;
    aliases.set(code, alias);
    return alias;
  }
  const lines = entries.map(({ time, level, message }) => ({
    time: new Date(time).toISOString(),
    level,
    message: message.replace(URL_PARTS, '$1$2').replace(PHRASE, '[words]').replace(LONG_CODE, aliasOf),
  }));
  return [facts, ...lines].map((line) => `${JSON.stringify(line)}\n`).join('');
}
