import { beforeAll, describe, expect, test } from 'vitest';
import { systemEnvironment } from '../../../src/adapters/system-environment.ts';
import { parseName } from '../../../src/lightning/names/dns-name.ts';
import { TYPE } from '../../../src/lightning/names/records.ts';
import { answerQuery } from '../../../src/sandbox/names/answers.ts';
import { textRecord } from '../../../src/sandbox/names/zone.ts';
import { nameResolver } from '../../../src/wallet/names/resolver.ts';
import { signWithBind } from './signed-zone.ts';

const USERS = 'user._bitcoin-payment';
const CONTENT = [
  `alice.${USERS} TXT "bitcoin:?lno=" "alice"`,
  `alice.${USERS} TXT "something else"`,
  `note.${USERS} TXT "no payment here"`,
  `alias.${USERS} CNAME ALICE.${USERS}`,
  `*.${USERS}.wild TXT "bitcoin:?lno=anyone"`,
  `own.${USERS}.wild TXT "bitcoin:?lno=own"`,
  `${USERS}.moved DNAME ${USERS}`,
  'plain NS ns.invalid.',
];
const unsigned = {
  apex: parseName('plain.pay.test.'),
  records: [textRecord(parseName(`alice.${USERS}.plain.pay.test.`), 'bitcoin:?lno=unsigned')],
};

function hierarchy(options) {
  const domain = signWithBind('pay.test.', CONTENT, options);
  const top = signWithBind('test.', domain.delegation, { signing: ['-3', '-', '-A'] });
  return { domain, top, root: signWithBind('.', top.delegation, { key: ['-a', 'RSASHA256', '-b', '1024'] }) };
}

function resolverFor({ root, top, domain }, changes = {}) {
  const zones = [root, top, domain, unsigned];
  return nameResolver({
    network: 'regtest',
    environment: systemEnvironment(),
    testRoot: root.anchor,
    dohUrl: 'http://localhost/dns-query',
    fetch: async (url) =>
      new Response(answerQuery(zones, Buffer.from(new URL(url).searchParams.get('dns'), 'base64url'))),
    ...changes,
  });
}

const refusal = (words) => ({ code: 'invalidProof', message: expect.stringContaining(words) });

describe.each([
  ['RSA with SHA-256, NSEC', { key: ['-a', 'RSASHA256', '-b', '2048'] }],
  ['RSA with SHA-512, NSEC3', { key: ['-a', 'RSASHA512', '-b', '1024'], signing: ['-3', '-'] }],
  ['P-256, salted NSEC3', { signing: ['-3', 'c0ffee', '-H', '5'] }],
  ['P-384, NSEC', { key: ['-a', 'ECDSAP384SHA384'], digest: 'SHA-384' }],
])('a zone signed by BIND: %s', (_, options) => {
  let zones: ReturnType<typeof hierarchy>;
  beforeAll(() => {
    zones = hierarchy(options);
  });
  const edited = (edit) => resolverFor({ ...zones, domain: { ...zones.domain, records: edit(zones.domain.records) } });

  test.each([
    ['alice@pay.test', 'alice'],
    ['alias@pay.test', 'alice'],
    ['alice@moved.pay.test', 'alice'],
    ['bob@wild.pay.test', 'anyone'],
    ['own@wild.pay.test', 'own'],
  ])('%s verifies', async (name, offer) => {
    expect(await resolverFor(zones)(name)).toEqual({ uri: `bitcoin:?lno=${offer}` });
  });

  test.each(['bob@pay.test', 'note@pay.test', 'alice@plain.pay.test', 'alice@other.test', 'alice@elsewhere'])(
    '%s is absent',
    async (name) => expect(await resolverFor(zones)(name)).toEqual({ absent: true }),
  );

  test('a tampered record is refused', async () => {
    const tamper = (record) => (record.type === TYPE.TXT ? { ...record, data: record.data.with(-1, 0x78) } : record);
    await expect(edited((all) => all.map(tamper))('alice@pay.test')).rejects.toMatchObject(
      refusal('no valid signature'),
    );
  });

  test('a withheld record is neither absent nor replaced by the wildcard', async () => {
    const resolve = edited((all) => all.filter(({ owner }) => owner[0] !== 'alice' && owner[0] !== 'own'));
    await expect(resolve('alice@pay.test')).rejects.toMatchObject(refusal('neither a record nor'));
    await expect(resolve('own@wild.pay.test')).rejects.toMatchObject(refusal('wildcard'));
  });

  test('a zone stripped of its signatures does not pass for an unsigned one', async () => {
    const resolve = edited((all) => all.filter(({ type }) => type !== TYPE.RRSIG));
    await expect(resolve('alice@pay.test')).rejects.toMatchObject(refusal('neither a record nor'));
  });
});

test('an expired zone is refused', async () => {
  const zones = hierarchy({ signing: ['-P', '-s', '20200101000000', '-e', '20200201000000'] });
  await expect(resolverFor(zones)('alice@pay.test')).rejects.toMatchObject(refusal('expired'));
});

test('a zone under another root, or with keys that its parent does not know, is refused', async () => {
  const [zones, others] = [hierarchy(), hierarchy()];
  for (const testRoot of [others.root.anchor, undefined]) {
    await expect(resolverFor(zones, { testRoot })('alice@pay.test')).rejects.toMatchObject(refusal('keys of the root'));
  }
  const swapped = resolverFor({ ...zones, domain: others.domain });
  await expect(swapped('alice@pay.test')).rejects.toMatchObject(refusal('keys of pay.test.'));
});

test('a zone signed with SHA-1 is refused', async () => {
  const zones = hierarchy({ key: ['-a', 'RSASHA1', '-b', '1024'] });
  await expect(resolverFor(zones)('alice@pay.test')).rejects.toMatchObject(refusal('accepted kind'));
});
