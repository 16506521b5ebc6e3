import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeDnsMessage, dnsQuery, encodeDnsMessage } from '../../lightning/names/dns-message.ts';
import { dnsName, parseName, sameName } from '../../lightning/names/dns-name.ts';
import { paymentUriIn } from '../../lightning/names/payment-name.ts';
import { ds, proofRecords, recordsAt, rrsig, TYPE } from '../../lightning/names/records.ts';
import { answerQuery } from '../../sandbox/names/answers.ts';
import { recordOf, textRecord, ZoneSigner } from '../../sandbox/names/zone.ts';
import { decode, encode } from '../../wire/codec.ts';
import { buildProof } from './proof-builder.ts';
import { provenTexts } from './validator.ts';

const now = Date.UTC(2026, 0, 1);
const n = parseName;
const [root, a, b] = ['.', 'a.', 'b.'].map((apex) => new ZoneSigner(n(apex)));
const pointer = (owner, type, target) => recordOf(n(owner), type, encode(dnsName, n(target)));
const delegate = ({ apex, delegation }) => [
  recordOf(apex, TYPE.NS, encode(dnsName, apex)),
  recordOf(apex, TYPE.DS, encode(ds, delegation)),
];
const zones = [
  root.sign([...delegate(a), ...delegate(b), pointer('plain.', TYPE.NS, 'plain.')], now),
  a.sign(
    [
      textRecord(n('own.w.a.'), 'bitcoin:own'),
      textRecord(n('*.w.a.'), 'bitcoin:wild'),
      pointer('alias.a.', TYPE.CNAME, 'x.b.'),
      pointer('loop.a.', TYPE.CNAME, 'loop.a.'),
      pointer('out.a.', TYPE.CNAME, 'x.plain.'),
      pointer('moved.a.', TYPE.DNAME, 'b.'),
    ],
    now,
  ),
  b.sign([textRecord(n('x.b.'), 'bitcoin:x')], now),
  { apex: n('plain.'), records: [textRecord(n('x.plain.'), 'bitcoin:unsigned')] },
];
const everything = zones.flatMap(({ records }) => records);
const trust = { anchors: [root.delegation], now };
const proofOf = (name) => buildProof(async (query) => answerQuery(zones, query), n(name));
const check = async (proof, name) => paymentUriIn(await provenTexts(proof, n(name), trust));
const checkRecords = (records, name) => check(encode(proofRecords, records), name);
const subject = ({ type, data }) => (type === TYPE.RRSIG ? decode(rrsig, data).covers : type);
const only = (records, ...types) => records.filter((record) => types.includes(subject(record)));
const keys = only(everything, TYPE.DS, TYPE.DNSKEY);

test.each([
  ['own.w.a.', 'bitcoin:own'],
  ['any.thing.w.a.', 'bitcoin:wild'],
  ['alias.a.', 'bitcoin:x'],
  ['x.moved.a.', 'bitcoin:x'],
  ['y.moved.a.', undefined],
  ['under.own.w.a.', undefined],
  ['w.a.', undefined],
  ['a.', undefined],
  ['x.plain.', undefined],
  ['out.a.', undefined],
])('%s gives %s', async (name, uri) => {
  expect(await check(await proofOf(name), name)).toBe(uri);
});

test.each(['own.w.a.', 'any.w.a.', 'alias.a.', 'x.moved.a.', 'x.b.'])('no genuine denial hides %s', async (name) => {
  for (const { records } of zones) {
    await expect(checkRecords([...keys, ...only(records, TYPE.NSEC)], name)).rejects.toThrow('neither a record nor');
  }
});

test("a wildcard's signature does not stand for a name that has its own record", async () => {
  const replayed = only(everything, TYPE.TXT)
    .filter(({ owner }) => owner[0] === '*')
    .map((record) => ({ ...record, owner: n('own.w.a.') }));
  const proof = [...keys, ...replayed, ...only(zones[1].records, TYPE.NSEC)];
  await expect(checkRecords(proof, 'own.w.a.')).rejects.toThrow('wildcard');
});

test('a zone cannot sign for its neighbour, nor for its own delegation', async () => {
  const neighbours = only(a.sign([textRecord(n('x.b.'), 'bitcoin:thief')], now).records, TYPE.TXT);
  await expect(checkRecords([...keys, ...neighbours], 'x.b.')).rejects.toThrow('no valid signature');

  const thief = new ZoneSigner(n('b.'));
  const { records } = thief.sign([...delegate(thief), textRecord(n('x.b.'), 'bitcoin:thief')], now);
  const rootKeys = only(zones[0].records, TYPE.DNSKEY);
  await expect(checkRecords([...rootKeys, ...records], 'x.b.')).rejects.toThrow('no valid signature');
  const underRealDelegation = [...rootKeys, ...only(everything, TYPE.DS), ...only(records, TYPE.DNSKEY, TYPE.TXT)];
  await expect(checkRecords(underRealDelegation, 'x.b.')).rejects.toThrow('not the trusted ones');
});

test('an unsigned alias is not followed', async () => {
  const proof = [...decode(proofRecords, await proofOf('x.b.')), pointer('own.w.a.', TYPE.CNAME, 'x.b.')];
  await expect(checkRecords(proof, 'own.w.a.')).rejects.toThrow('no valid signature');
});

test('size and work are bounded', async () => {
  await expect(check(await proofOf('loop.a.'), 'loop.a.')).rejects.toThrow('too many aliases');
  await expect(check(new Uint8Array(65_536), 'a.')).rejects.toThrow('too large');
  await expect(checkRecords(Array(257).fill(keys[0]), 'a.')).rejects.toThrow('too many records');
  const signatures = only(recordsAt(everything, n('x.b.'), TYPE.RRSIG), TYPE.TXT);
  const proof = [...keys, textRecord(n('x.b.'), 'bitcoin:other'), ...Array(70).fill(signatures[0])];
  await expect(checkRecords(proof, 'x.b.')).rejects.toThrow('too much work');
});

test('a resolver that names ever more signers is asked 40 questions', async () => {
  const [signature] = only(recordsAt(everything, n('x.b.'), TYPE.RRSIG), TYPE.TXT);
  let asked = 0;
  async function exchange(query) {
    const data = encode(rrsig, { ...decode(rrsig, signature.data), signer: n(`zone${++asked}.`) });
    const reply = decodeDnsMessage(answerQuery(zones, query));
    return encodeDnsMessage({ ...reply, answers: [{ ...signature, data }], authority: [] });
  }
  await expect(buildProof(exchange, n('x.b.'))).rejects.toThrow('too many queries');
  expect(asked).toBe(40);
});

test('a damaged proof is refused or says the same', async () => {
  const proof = await proofOf('alias.a.');
  const property = fc.asyncProperty(fc.nat(proof.length - 1), fc.integer({ min: 1, max: 255 }), async (at, flip) => {
    const outcome = await check(proof.with(at, proof[at] ^ flip), 'alias.a.').catch(({ code }) => code);
    expect(['invalidProof', 'bitcoin:x']).toContain(outcome);
  });
  await fc.assert(property, { seed: 353, numRuns: 60 });
});

test('compressed names in a response are expanded, and a loop of pointers is refused', () => {
  const question = dnsQuery(n('x.b.'), TYPE.TXT).subarray(0, 21).with(7, 1);
  const response = (owner) => Uint8Array.of(...question, 0xc0, owner, 0, 5, 0, 1, 0, 0, 0, 9, 0, 4, 1, 0x59, 0xc0, 14);
  const [{ owner, data }] = decodeDnsMessage(response(12)).answers;
  expect(sameName(owner, n('x.b.'))).toBe(true);
  expect(data).toEqual(encode(dnsName, n('y.b.')));
  expect(() => decodeDnsMessage(response(21))).toThrow(expect.objectContaining({ code: 'malformed' }));
});

test('a response with too many records is refused before any of their names is expanded', () => {
  const claiming = (records) =>
    dnsQuery(n('x.b.'), TYPE.TXT)
      .subarray(0, 21)
      .with(7, 200)
      .with(9, records - 200);
  expect(() => decodeDnsMessage(claiming(257))).toThrow('too many records');
  expect(() => decodeDnsMessage(claiming(256))).toThrow('too soon');
});

test('a signed record whose text is cut short is refused, and not taken for no record', async () => {
  const { records } = b.sign([recordOf(n('x.b.'), TYPE.TXT, Uint8Array.of(9, 0x62))], now);
  await expect(checkRecords([...keys, ...only(records, TYPE.TXT)], 'x.b.')).rejects.toMatchObject({
    code: 'invalidProof',
    message: expect.stringContaining('damaged record'),
  });
});
