/** DNS queries and responses (RFC 1035), as far as collecting a proof needs them. */
import { EMPTY } from '../../values/bytes.ts';
import { encode } from '../../wire/codec.ts';
import { malformed, Reader, Writer } from '../../wire/cursor.ts';
import { type DnsName, dnsName, readName } from './dns-name.ts';
import { CLASS_INTERNET, type DnsRecord, dnsRecord, TYPE } from './records.ts';

export const FLAG = { response: 0x8000, truncated: 0x200, recurse: 0x100, checkingDisabled: 0x10 } as const;
export const RCODE = { mask: 0xf, noError: 0, noSuchName: 3 } as const;

/** Fourteen bytes of a record can point at two names of 255, so the size of a message alone bounds too little. */
const MAX_RECORDS = 256;

export interface DnsMessage {
  readonly id: number;
  readonly flags: number;
  readonly name: DnsName;
  readonly type: number;
  readonly answers: readonly DnsRecord[];
  readonly authority: readonly DnsRecord[];
}

/** RFC 6891 puts the largest message in the class, and RFC 3225 the wish for signatures in the TTL. */
const WITH_SIGNATURES: DnsRecord = { owner: [], type: TYPE.OPT, class: 4096, ttl: 0x8000, data: EMPTY };

export function encodeDnsMessage({ id, flags, name, type, answers, authority }: DnsMessage): Uint8Array {
  const writer = new Writer();
  for (const field of [id, flags, 1, answers.length, authority.length, 1]) writer.uint(2, field);
  dnsName.write(writer, name);
  writer.uint(2, type);
  writer.uint(2, CLASS_INTERNET);
  for (const record of [...answers, ...authority, WITH_SIGNATURES]) dnsRecord.write(writer, record);
  return writer.finish();
}

/** Asks for the records whatever the resolver thinks of their signatures: judging them is our job. */
export const dnsQuery = (name: DnsName, type: number): Uint8Array =>
  encodeDnsMessage({ id: 0, flags: FLAG.recurse | FLAG.checkingDisabled, name, type, answers: [], authority: [] });

/** Expands compressed owners and aliases, and ignores the additional section. Throws `malformed`. */
export function decodeDnsMessage(message: Uint8Array): DnsMessage {
  const reader = new Reader(message);
  const u16 = () => reader.uint(2);
  const [id, flags, questions, answers, authority] = [u16(), u16(), u16(), u16(), u16(), u16()];
  if (questions !== 1) throw malformed('A DNS message must have one question.');
  if (answers + authority > MAX_RECORDS) throw malformed('A DNS message has too many records.');
  const [name, type] = [readName(reader, message), u16(), u16()];

  const readRecord = (): DnsRecord => {
    const head = { owner: readName(reader, message), type: u16(), class: u16(), ttl: reader.uint(4) };
    const data = reader.bytes(u16());
    const isAlias = head.type === TYPE.CNAME || head.type === TYPE.DNAME;
    return { ...head, data: isAlias ? encode(dnsName, readName(new Reader(data), message)) : data };
  };
  const section = (length: number) => Array.from({ length }, readRecord);
  return { id, flags, name, type, answers: section(answers), authority: section(authority) };
}
