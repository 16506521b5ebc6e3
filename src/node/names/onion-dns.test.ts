import { expect, test } from 'vitest';
import { settle } from '../../../test/memory-sockets.ts';
import { NodeNetwork } from '../../../test/node-network.ts';
import { DNSSEC_PROOF, DNSSEC_QUERY, dnssecProof, dnssecQuery } from '../../lightning/names/messages.ts';
import { SHOP_NAME, sandboxNames } from '../../sandbox/names/routes.ts';
import { nameResolver } from '../../wallet/names/resolver.ts';
import { decode, encode } from '../../wire/codec.ts';
import { featureBytes, supports } from '../../wire/features.ts';
import { PROFILE, PROFILE_KEY } from '../gossip/announcement-tables.ts';
import { dohProofSource } from './doh.ts';

async function aliceAndResolver(dnsProofs, network = new NodeNetwork()) {
  const alice = await network.node('alice');
  const resolver = await network.node('resolver', { dnsProofs });
  await alice.node.connect(resolver.id, resolver.url);
  await settle();
  const ask = () => alice.node.requestDnsProof(resolver.id, 'example.test.').catch(({ code }) => code);
  return { network, alice, resolver, ask };
}

test('a name, and the absence of another, are proven by onion message', async () => {
  const network = new NodeNetwork();
  const { clock } = network;
  const offer = `lno1${'q'.repeat(600)}`;
  const { anchor, routes } = sandboxNames({ offer: () => offer, clock });
  const source = dohProofSource({ url: 'http://localhost/dns-query', clock, fetch: (url) => routes.request(url) });
  const { alice, resolver } = await aliceAndResolver(source, network);
  const resolve = nameResolver({
    network: 'regtest',
    environment: { clock },
    node: alice.node,
    resolvers: [resolver.id],
    testRoot: anchor,
  });
  expect(await resolve(SHOP_NAME)).toEqual({ uri: `bitcoin:?lno=${offer}` });
  expect(await resolve('nobody@leyden.test')).toEqual({ absent: true });
});

test('an answer for another name, or by another path, is ignored until the question times out', async () => {
  const { network, alice, resolver, ask } = await aliceAndResolver(undefined);
  const answer = (to, domainName) =>
    resolver.node.sendOnionMessage({
      to,
      type: DNSSEC_PROOF,
      payload: encode(dnssecProof, { domainName, proof: Uint8Array.of(1) }),
    });
  const queries = [];
  resolver.node.handleOnionMessages(DNSSEC_QUERY, (query) => queries.push(query));
  const outcome = ask();
  await settle();
  await answer(queries[0].replyPath, 'other.test.');
  await answer(alice.id, 'example.test.');
  await network.wait(20);
  expect(await outcome).toBe('nameUnresolved');
});

test("a resolver does not answer by a path that it made for something else, which would show the path as the resolver's", async () => {
  const asked = [];
  const { alice, resolver } = await aliceAndResolver(async (name) => Uint8Array.of(asked.push(name)));
  const [[path], [replyPath]] = [resolver, alice].map(({ node }) => node.createMessagePaths(new Uint8Array(16)));
  for (const [to, domainName] of [
    [path, 'hidden.test.'],
    [resolver.id, 'open.test.'],
  ]) {
    alice.node.sendOnionMessage({ to, type: DNSSEC_QUERY, payload: encode(dnssecQuery, { domainName }), replyPath });
  }
  await settle();
  expect(asked).toEqual(['open.test.']);
});

test('a resolver works on 16 queries at once, and stopping ends the questions', async () => {
  let started = 0;
  const { alice, ask } = await aliceAndResolver(() => new Promise(() => started++));
  const outcomes = Array.from({ length: 18 }, ask);
  await settle();
  expect(started).toBe(16);
  await alice.stop();
  expect(new Set(await Promise.all(outcomes))).toEqual(new Set(['stopped']));
});

test('only a node with a source announces that it resolves', async () => {
  const { alice, resolver } = await aliceAndResolver(async () => Uint8Array.of(1));
  await alice.openChannel(resolver, 1_000_000n, { announce: true });
  const resolves = async ({ store }) => {
    const { latest } = decode(PROFILE.codec, await store.get(PROFILE.namespace, PROFILE_KEY));
    return supports(decode(featureBytes, latest.features), 'dnsResolver');
  };
  expect([await resolves(alice), await resolves(resolver)]).toEqual([false, true]);
});
