/** The zones' keys are new in each run, so a replay makes the same changes to other signatures. */
import assert from 'node:assert/strict';
import { decodeDnsMessage, dnsQuery } from '../../../src/lightning/names/dns-message.ts';
import { dnsName, parseName } from '../../../src/lightning/names/dns-name.ts';
import { paymentUriIn } from '../../../src/lightning/names/payment-name.ts';
import { ds, nsec3, proofRecords, TYPE } from '../../../src/lightning/names/records.ts';
import { buildProof } from '../../../src/node/names/proof-builder.ts';
import { provenTexts } from '../../../src/node/names/validator.ts';
import { answerQuery } from '../../../src/sandbox/names/answers.ts';
import { recordOf, textRecord, ZoneSigner } from '../../../src/sandbox/names/zone.ts';
import { decode, encode } from '../../../src/wire/codec.ts';
import { changeList, filled, mutateBytes } from '../mutations.ts';
import type { Target } from '../run.ts';

const now = Date.UTC(2026, 0, 1);
const TRUTH = {
  'own.w.a.': 'bitcoin:own',
  'any.w.a.': 'bitcoin:wild',
  'alias.a.': 'bitcoin:own',
  'none.a.': undefined,
};
const NAMES = Object.keys(TRUTH);

function signedZones() {
  const [root, a] = ['.', 'a.'].map((apex) => new ZoneSigner(parseName(apex)));
  const delegation = [
    recordOf(a.apex, TYPE.NS, encode(dnsName, a.apex)),
    recordOf(a.apex, TYPE.DS, encode(ds, a.delegation)),
  ];
  const content = [
    textRecord(parseName('own.w.a.'), 'bitcoin:own'),
    textRecord(parseName('*.w.a.'), 'bitcoin:wild'),
    recordOf(parseName('alias.a.'), TYPE.CNAME, encode(dnsName, parseName('own.w.a.'))),
  ];
  return { zones: [root.sign(delegation, now), a.sign(content, now)], a, trust: { anchors: [root.delegation], now } };
}

export const dnsMessages: Target = {
  refusals: ['malformed'],
  prepare() {
    const { zones } = signedZones();
    const samples = NAMES.map((name) => answerQuery(zones, dnsQuery(parseName(name), TYPE.TXT)));
    return (dice) => {
      const input = mutateBytes(dice, dice.pick(samples));
      return { input, read: () => decodeDnsMessage(input) };
    };
  },
};

/** A zone's owner can sign any nonsense, which a stranger's changes never get past the signatures. */
function signedNonsense(dice, signer: ZoneSigner, name: string) {
  const link = { hashAlgorithm: 1, flags: 0, iterations: 1, salt: filled(1, 4), next: filled(0xff, 20), types: [2] };
  const { owner, type, data } = dice.pick([
    textRecord(parseName(name), 'bitcoin:own'),
    recordOf(parseName(name), TYPE.CNAME, encode(dnsName, parseName('x.a.'))),
    recordOf(signer.apex, TYPE.DNAME, encode(dnsName, parseName('x.a.'))),
    recordOf([dice.pick(['0'.repeat(32), '0', 'z'.repeat(32)]), 'a'], TYPE.NSEC3, encode(nsec3, link)),
  ]);
  return signer.sign([recordOf(owner, type, mutateBytes(dice, data))], now).records;
}

/** However a stranger edits a proof, it proves the truth or nothing. */
export const dnssec: Target = {
  refusals: ['invalidProof'],
  async prepare() {
    const { zones, a, trust } = signedZones();
    const ask = async (query) => answerQuery(zones, query);
    const proofs = await Promise.all(NAMES.map((name) => buildProof(ask, parseName(name))));
    return (dice) => {
      const name = dice.pick(NAMES);
      const isByOwner = dice.oneIn(4);
      const change = (record) =>
        dice.oneIn(3) ? { ...record, owner: parseName(name) } : { ...record, data: mutateBytes(dice, record.data) };
      const genuine = decode(proofRecords, dice.oneIn(4) ? dice.pick(proofs) : proofs[NAMES.indexOf(name)]);
      const records = isByOwner
        ? [...zones[0].records, ...signedNonsense(dice, a, name)]
        : dice.repeatedly(genuine, (now) => changeList(dice, now, change));
      const whole = encode(proofRecords, records);
      const input = dice.oneIn(8) ? mutateBytes(dice, whole) : whole;
      const read = async () => {
        const uri = paymentUriIn(await provenTexts(input, parseName(name), trust));
        if (!isByOwner) assert.equal(uri, TRUTH[name]);
        return true;
      };
      return { input, read };
    };
  },
};
