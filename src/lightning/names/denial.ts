/** What a zone's NSEC (RFC 4035) or NSEC3 (RFC 5155) records prove. Their signatures must have been checked. */
import { sha1 } from '@noble/hashes/legacy.js';
import { base32hexnopad } from '@scure/base';
import { concatBytes, equalBytes } from '../../values/bytes.ts';
import { decode, encode } from '../../wire/codec.ts';
import { compareNames, type DnsName, dnsName, isBelow, isWithin, sameName, suffix } from './dns-name.ts';
import { type DnsRecord, nsec, nsec3, TYPE } from './records.ts';

/** RFC 9276 asks zones for none, and lets validators refuse many: each is work that a stranger can make us do. */
const MAX_NSEC3_ITERATIONS = 100;
const NSEC3_SHA1 = 1;
const OPT_OUT = 1;

/** The links that we have of a zone's chain. Each question goes unanswered unless one of them settles it. */
export interface Chain {
  readonly zone: DnsName;
  /** Whether the name is shown to exist, if only as the ancestor of another. */
  exists(name: DnsName): boolean;
  typesAt(name: DnsName): readonly number[] | undefined;
  /** The gap in which the name would lie. One that opts out may hide delegations, but only unsigned ones. */
  gapAround(name: DnsName): { readonly optOut: boolean } | undefined;
}

const isDelegation = (types: readonly number[]): boolean => types.includes(TYPE.NS) && !types.includes(TYPE.SOA);
/** The zone has no say about the names under such a name. */
const endsZone = (types: readonly number[]): boolean => isDelegation(types) || types.includes(TYPE.DNAME);
const lacksText = (types?: readonly number[]): boolean =>
  types !== undefined && !types.includes(TYPE.TXT) && !types.includes(TYPE.CNAME);

/** The last link of a chain leads back to the first. */
function between<T>(compare: (a: T, b: T) => number, from: T, value: T, to: T): boolean {
  const [after, before] = [compare(from, value) < 0, compare(value, to) < 0];
  return compare(from, to) < 0 ? after && before : after || before;
}

function nsecChain(zone: DnsName, records: readonly DnsRecord[]): Chain {
  const links = records.map(({ owner, data }) => ({ owner, ...decode(nsec, data) }));
  const around = (name: DnsName) =>
    links.find(
      ({ owner, next, types }) =>
        between(compareNames, owner, name, next) && !(isBelow(name, owner) && endsZone(types)),
    );
  const exists = (name: DnsName) => links.some(({ owner, next }) => isWithin(owner, name) || isWithin(next, name));
  return {
    zone,
    exists,
    // A name that has descendants but no records has no link of its own.
    typesAt: (name) =>
      links.find(({ owner }) => sameName(owner, name))?.types ?? (exists(name) && around(name) ? [] : undefined),
    gapAround: (name) => (!exists(name) && around(name) ? { optOut: false } : undefined),
  };
}

function nsec3Chain(zone: DnsName, records: readonly DnsRecord[]): Chain | undefined {
  const base32 = (hash: Uint8Array) => base32hexnopad.encode(hash).toLowerCase();
  const usable = records
    .filter(({ owner }) => owner.length === zone.length + 1)
    .map(({ owner, data }) => ({ from: owner[0] ?? '', ...decode(nsec3, data) }))
    .filter((link) => link.hashAlgorithm === NSEC3_SHA1 && link.flags <= OPT_OUT)
    .filter((link) => link.iterations <= MAX_NSEC3_ITERATIONS);
  if (!usable[0]) return undefined;
  const { salt, iterations } = usable[0];
  const links = usable.filter((link) => link.iterations === iterations && equalBytes(link.salt, salt));

  const hashOf = (name: DnsName): string => {
    let hash = encode(dnsName, name);
    for (let round = 0; round <= iterations; round++) hash = sha1(concatBytes(hash, salt));
    return base32(hash);
  };
  const typesAt = (name: DnsName) => {
    const hash = hashOf(name);
    return links.find(({ from }) => from === hash)?.types;
  };
  return {
    zone,
    typesAt,
    exists: (name) => typesAt(name) !== undefined,
    gapAround(name) {
      const hash = hashOf(name);
      // This alphabet keeps the order of the bytes.
      const link = links.find(({ from, next }) => between((a, b) => (a < b ? -1 : 0), from, hash, base32(next)));
      return link && { optOut: link.flags === OPT_OUT };
    },
  };
}

/** `records` are those that `zone` signed. */
export function chainOf(zone: DnsName, records: readonly DnsRecord[]): Chain {
  const ofType = (wanted: number) => records.filter(({ type }) => type === wanted);
  return nsec3Chain(zone, ofType(TYPE.NSEC3)) ?? nsecChain(zone, ofType(TYPE.NSEC));
}

/** Whether nothing closer to `name` exists than the wildcard under its ancestor of `labels` labels. */
export const provesWildcardApplies = (chain: Chain, name: DnsName, labels: number): boolean =>
  chain.gapAround(suffix(name, labels + 1)) !== undefined;

/** Whether there can be no signed TXT record for `name`: there is none at all, or it lies in an unsigned zone. */
export function provesNoSignedText(chain: Chain, name: DnsName): boolean {
  for (let labels = name.length; labels >= chain.zone.length; labels--) {
    const encloser = suffix(name, labels);
    if (!chain.exists(encloser)) continue;

    const types = chain.typesAt(encloser);
    if (types && isDelegation(types)) return !types.includes(TYPE.DS);
    if (labels === name.length) return lacksText(types);
    if (types && endsZone(types)) return false;

    const gap = chain.gapAround(suffix(name, labels + 1));
    if (!gap) return false;
    const wildcard = ['*', ...encloser];
    return gap.optOut || chain.gapAround(wildcard) !== undefined || lacksText(chain.typesAt(wildcard));
  }
  return false;
}
