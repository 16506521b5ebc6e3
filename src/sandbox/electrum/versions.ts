/** The versions of the protocol that the server speaks, and what sets them apart. */
import * as v from 'valibot';

export const OLDEST = '1.4';
export const NEWEST = '1.6';
/** Newest first. There is no 1.5. */
const VERSIONS = [NEWEST, '1.4.2', '1.4.1', OLDEST];

const ADDED_IN: ReadonlyMap<string, string> = new Map([
  ['blockchain.scripthash.unsubscribe', '1.4.2'],
  ['blockchain.transaction.broadcast_package', '1.6'],
  ['mempool.get_info', '1.6'],
]);
const REMOVED_IN: ReadonlyMap<string, string> = new Map([['blockchain.relayfee', '1.6']]);

const version = v.pipe(v.string(), v.regex(/^\d{1,3}(\.\d{1,3}){1,2}$/, 'Expected a version such as "1.4".'));

/** One version, or the lowest and the highest that a client speaks. */
export const versionRange = v.nullish(v.union([version, v.strictTuple([version, version])]), OLDEST);

function rank(text: string): number {
  const [major = 0, minor = 0, revision = 0] = text.split('.').map(Number);
  return major * 1_000_000 + minor * 1000 + revision;
}

export const atLeast = (given: string, wanted: string): boolean => rank(given) >= rank(wanted);

/** The newest version that both sides speak, if there is one. */
export function negotiate(range: string | readonly [string, string]): string | undefined {
  const [lowest, highest] = typeof range === 'string' ? [range, range] : range;
  return VERSIONS.find((each) => atLeast(each, lowest) && atLeast(highest, each));
}

export function hasMethod(spoken: string, name: string): boolean {
  const removed = REMOVED_IN.get(name);
  return atLeast(spoken, ADDED_IN.get(name) ?? OLDEST) && !(removed && atLeast(spoken, removed));
}
