/** Answers queries as a recursive resolver would, from a few zones that are the whole DNS. */
import { decodeDnsMessage, encodeDnsMessage, FLAG, RCODE } from '../../lightning/names/dns-message.ts';
import { type DnsName, isBelow, isWithin, sameName, suffix } from '../../lightning/names/dns-name.ts';
import { aliasOf, type DnsRecord, MAX_ALIASES, rrsig, TYPE } from '../../lightning/names/records.ts';
import { present } from '../../values/errors.ts';
import { decode } from '../../wire/codec.ts';
import type { SignedZone } from './zone.ts';

/** The records of these types, with their signatures. */
const ofTypes = (records: readonly DnsRecord[], ...types: number[]): DnsRecord[] =>
  records.filter(({ type, data }) => types.includes(type === TYPE.RRSIG ? decode(rrsig, data).covers : type));

/** `zones` must include the root. Denials carry a zone's whole chain, so zones must be small. Throws `malformed`. */
export function answerQuery(zones: readonly SignedZone[], query: Uint8Array): Uint8Array {
  const question = decodeDnsMessage(query);
  const { type } = question;
  const answers: DnsRecord[] = [];
  const authority: DnsRecord[] = [];
  let { name } = question;
  let code: number = RCODE.noError;

  for (let aliases = 0; aliases <= MAX_ALIASES; aliases++) {
    const { records } = zoneFor(zones, name, type);
    const source = sourceOf(records, name);
    const here = records.filter(({ owner }) => sameName(owner, source)).map((record) => ({ ...record, owner: name }));
    const above = records.filter(({ owner }) => isBelow(name, owner));
    const found = [...ofTypes(above, TYPE.DNAME), ...ofTypes(here, type, TYPE.CNAME)];
    answers.push(...found);
    if (found.length === 0) authority.push(...ofTypes(records, TYPE.SOA));
    if (found.length === 0 || source !== name) authority.push(...ofTypes(records, TYPE.NSEC, TYPE.NSEC3));
    if (found.length === 0 && !exists(records, source)) code = RCODE.noSuchName;
    const alias = aliasOf(found, name);
    if (!alias) break;
    name = alias.target;
  }
  const flags = FLAG.response | (question.flags & (FLAG.recurse | FLAG.checkingDisabled)) | code;
  return encodeDnsMessage({ ...question, flags, answers, authority });
}

/** The deepest one, except that a DS record is kept by the parent. */
function zoneFor(zones: readonly SignedZone[], name: DnsName, type: number): SignedZone {
  const above = zones.filter(({ apex }) => apex.length === 0 || (type === TYPE.DS ? isBelow : isWithin)(name, apex));
  return present(above.sort((a, b) => b.apex.length - a.apex.length)[0], 'the root zone');
}

const exists = (records: readonly DnsRecord[], name: DnsName): boolean =>
  records.some(({ owner }) => isWithin(owner, name));

/** The name itself, or else the one wildcard that could stand for it (RFC 4592). */
function sourceOf(records: readonly DnsRecord[], name: DnsName): DnsName {
  let labels = name.length;
  while (labels > 0 && !exists(records, suffix(name, labels))) labels--;
  return labels === name.length ? name : ['*', ...suffix(name, labels)];
}
