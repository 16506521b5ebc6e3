/** Collects a proof from a recursive resolver. It judges nothing: that is left to whoever relies on the proof. */
import { decodeDnsMessage, dnsQuery, FLAG, RCODE } from '../../lightning/names/dns-message.ts';
import { type DnsName, formatName, suffix } from '../../lightning/names/dns-name.ts';
import {
  aliasOf,
  type DnsRecord,
  dnsRecord,
  MAX_ALIASES,
  MAX_PROOF_BYTES,
  recordsAt,
  rrsig,
  signaturesOver,
  TYPE,
} from '../../lightning/names/records.ts';
import { concatBytes, toHex } from '../../values/bytes.ts';
import { decode, encode } from '../../wire/codec.ts';
import { malformed } from '../../wire/cursor.ts';

/** Two for each zone on the way, with room for aliases into other domains. */
const MAX_QUERIES = 40;
const PROOF_TYPES: readonly number[] = [TYPE.TXT, TYPE.CNAME, TYPE.DNAME, TYPE.DS, TYPE.DNSKEY, TYPE.NSEC, TYPE.NSEC3];

/** Sends one DNS message, and gives the response. */
export type DnsExchange = (query: Uint8Array) => Promise<Uint8Array>;
type Ask = (name: DnsName, type: number) => Promise<DnsRecord[]>;

const subjectOf = ({ type, data }: DnsRecord): number => (type === TYPE.RRSIG ? decode(rrsig, data).covers : type);

/** Rejects if the resolver fails, or answers with too much. */
export async function buildProof(exchange: DnsExchange, name: DnsName): Promise<Uint8Array> {
  const ask = signedRecordsFrom(exchange);
  const proof = new Map<string, Uint8Array>();
  const zones = new Map<string, DnsName>();
  const include = (records: readonly DnsRecord[]) => {
    for (const record of records.filter((one) => PROOF_TYPES.includes(subjectOf(one)))) {
      proof.set(toHex(encode(dnsRecord, { ...record, ttl: 0 })), encode(dnsRecord, record));
      if (record.type !== TYPE.RRSIG) continue;
      const { signer } = decode(rrsig, record.data);
      zones.set(formatName(signer), signer);
    }
  };

  const answer = await ask(name, TYPE.TXT);
  include(answer);
  const target = followAliases(answer, name);
  const isSigned = recordsAt(answer, target, TYPE.TXT).length > 0 || answer.some(({ type }) => type === TYPE.SOA);
  if (!isSigned) include(await endOfSigning(ask, target));

  // The loop also visits the parents that it adds.
  for (const zone of zones.values()) {
    const responses = await Promise.all([ask(zone, TYPE.DNSKEY), zone.length > 0 ? ask(zone, TYPE.DS) : []]);
    include(responses.flat());
  }
  const bytes = concatBytes(...proof.values());
  if (bytes.length > MAX_PROOF_BYTES) throw malformed('The proof is too large.');
  return bytes;
}

/** Asks within one budget, and keeps only signatures and what they claim to cover. */
function signedRecordsFrom(exchange: DnsExchange): Ask {
  let queries = 0;
  return async (name, type) => {
    if (++queries > MAX_QUERIES) throw malformed('The proof takes too many queries.');
    const { flags, answers, authority } = decodeDnsMessage(await exchange(dnsQuery(name, type)));
    const code = flags & RCODE.mask;
    if (code !== RCODE.noError && code !== RCODE.noSuchName) throw malformed(`The resolver reported error ${code}.`);
    const records = [...answers, ...authority];
    if (flags & FLAG.truncated) throw malformed('The answer is too large.');
    return records.filter((one) => one.type === TYPE.RRSIG || signaturesOver(records, one.owner, one.type).length > 0);
  };
}

function followAliases(records: readonly DnsRecord[], start: DnsName): DnsName {
  let name = start;
  for (let aliases = 0; aliases < MAX_ALIASES; aliases++) name = aliasOf(records, name)?.target ?? name;
  return name;
}

/** Walks down from the root. The last signed answer is that of the parent which says that its child is unsigned. */
async function endOfSigning(ask: Ask, name: DnsName): Promise<DnsRecord[]> {
  let last: DnsRecord[] = [];
  for (let labels = 1; labels <= name.length; labels++) {
    const records = await ask(suffix(name, labels), TYPE.DS);
    if (records.length === 0) break;
    last = records;
  }
  return last;
}
