/** BOLT 7's rules for a receiver, each broken by a peer. Forgeries, dates and relay are in `gossip.test.ts`. */
import { expect, test } from 'vitest';
import { chainHash, EVERYTHING, FAST, fundedChannels, LIST_ALL, stranger } from '../../../test/gossip-network.ts';
import { settle } from '../../../test/memory-sockets.ts';
import { NodeNetwork } from '../../../test/node-network.ts';
import { NETWORKS } from '../../bitcoin/networks.ts';
import { writeAddresses } from '../../lightning/gossip/addresses.ts';
import { DISABLED } from '../../lightning/gossip/rules.ts';
import { concatBytes } from '../../values/bytes.ts';
import { MAX_BUFFERED_BYTES } from './link.ts';

const ask = (...shortChannelIds) => ({ type: 'queryShortChannelIds', chainHash, shortChannelIds });
const END = { type: 'replyShortChannelIdsEnd', chainHash, fullInformation: true };
const WARNING = { type: 'warning' };
const foreign = { chainHash: NETWORKS.mainnet.genesisHash };

/** A node, two funded channels that it has yet to hear of, a peer, and another that wants all news. */
async function stage() {
  const network = new NodeNetwork();
  const hub = await network.node('hub', { config: FAST });
  const [one, two] = await fundedChannels(network, ['one', 'two']);
  const [peer, listener] = [await stranger(hub), await stranger(hub, 'listener')];
  await listener.say(EVERYTHING);
  return { network, hub, one, two, peer, listener, now: Math.floor(network.clock.now() / 1000) };
}

test('each message gets the answer, and is passed on or not, as BOLT 7 says', async () => {
  const { hub, one, two, peer, listener, now } = await stage();
  const [nodeId2, nodeId1] = two.nodeIds;
  const twoNames = concatBytes(writeAddresses(['a.example:1']), writeAddresses(['b.example:1']));
  const lax = one.update(0, { timestamp: now + 1, messageFlags: 0, future: Uint8Array.of(7) });
  const crossed = one.update(1, { timestamp: now + 2, htlcMinimum: 2n, htlcMaximum: 1n });
  const range = { type: 'replyChannelRange', syncComplete: true, shortChannelIds: [] };
  const height = Number(one.id >> 40n);

  for (const [rule, said, answers, relayed = []] of [
    ['an update without its channel', [one.update(0)], []],
    ['a node without a channel', [one.node(0)], []],
    ['nodes out of order', [two.announcement({ nodeId1, nodeId2 })], [WARNING]],
    ['a channel without an update', [one.announcement(), ask(one.id), LIST_ALL], [END, range]],
    ['its first update', [one.update(0)], [], [one.announcement(), one.update(0)]],
    ['an update signed by the other end', [one.update(0, { channelFlags: 1 })], [WARNING]],
    ['a field that the signature misses', [{ ...lax, future: Uint8Array.of(8) }], [WARNING]],
    ['must_be_one unset, and an unknown field', [lax], [], [lax]],
    ['other terms under the same date', [one.update(0, { timestamp: now + 1, feeBase: 1 })], []],
    ['a minimum above the maximum', [crossed], [], [crossed]],
    ['a node id that is no key', [one.node(0, { nodeId: `02${'ff'.repeat(32)}` })], []],
    ['two host names', [one.node(0, { addresses: twoNames })], []],
    ['a node announcement', [one.node(1)], [], [one.node(1)]],
    ['an older one', [one.node(1, { timestamp: now - 1 })], []],
    ['a query', [ask(one.id, two.id)], [one.announcement(), lax, crossed, one.node(1), END]],
    ['a query with too few flags', [{ ...ask(one.id, two.id), flags: [1n] }], [WARNING]],
    ['a query for another chain', [{ ...ask(one.id), ...foreign }], [{ ...END, ...foreign, fullInformation: false }]],
    ['a range of another chain', [{ ...LIST_ALL, ...foreign }], [{ ...range, ...foreign }]],
    ['a range of no blocks', [{ ...LIST_ALL, firstBlock: height - 1, blocks: 0 }], [{ ...range, blocks: 1 }]],
    ['a range past the last block', [{ ...LIST_ALL, firstBlock: height + 1 }], [{ ...range, blocks: 0xffffffff }]],
    ['five queries at once', Array(5).fill(ask()), [WARNING, END, END, END, END]],
    ['a filter for another chain', [{ ...EVERYTHING, ...foreign }], []],
    ['a filter that ends too early', [{ ...EVERYTHING, timestampRange: now }], []],
    ['replies to no query', [{ ...LIST_ALL, ...range, shortChannelIds: [two.id] }, END], []],
  ]) {
    expect(await peer.say(...said), rule).toMatchObject(answers);
    expect(await listener.say(), rule).toEqual(relayed);
  }
  expect(hub.node.graph.channel(one.id).ends.map(({ policy }) => policy.enabled)).toEqual([true, false]);
  expect(hub.node.graph.channel(two.id)).toBeUndefined();
});

test('of a spent channel only a disabling update is taken or passed on, also after a restart', async () => {
  const { network, hub, one, two, peer, now } = await stage();
  await peer.say(one.announcement(), one.update(0));
  hub.source.unspentOutput = async () => undefined;
  await peer.say(two.announcement(), two.update(0));
  expect(hub.node.graph.channel(two.id)).toBeUndefined();
  const anHourLater = async () => {
    network.clock.advance(3_600_000);
    await settle();
  };
  await anHourLater();
  await hub.stop();
  await hub.start();

  const [source, listener] = [await stranger(hub), await stranger(hub, 'listener')];
  expect(await listener.say(EVERYTHING, ask(one.id), LIST_ALL)).toMatchObject([END, { shortChannelIds: [] }]);
  const cheaper = one.update(0, { timestamp: now + 1, feeBase: 1 });
  const disabling = one.update(1, { channelFlags: 1 | DISABLED });
  await source.say(one.announcement(), cheaper, disabling);
  expect(await listener.say()).toEqual([disabling]);
  const policies = () => hub.node.graph.channel(one.id).ends.map(({ policy }) => policy);
  expect(policies()).toMatchObject([{ feeBase: 10n }, { enabled: false }]);

  // The restart brought a new source, which has the output unspent.
  await anHourLater();
  await (await stranger(hub)).say(cheaper);
  expect(policies()).toMatchObject([{ feeBase: 1n }, {}]);
});

test('news does not overtake the announcement of its channel on the way to a slow reader', async () => {
  const { network, hub, one, peer, now } = await stage();
  await peer.say(one.announcement(), one.update(0));
  const slow = await stranger(hub, 'slow');
  slow.accepted.hold();
  const pings = Array(2).fill({ type: 'ping', pongLength: MAX_BUFFERED_BYTES / 2, ignored: new Uint8Array(0) });
  await slow.say(...pings, EVERYTHING);
  await peer.say(one.update(1, { timestamp: now + 1 }));
  slow.accepted.release();
  await network.wait(2);
  const types = (await slow.say()).map(({ type }) => type);
  expect(types.slice(0, 4)).toEqual(['pong', 'pong', 'channelAnnouncement', 'channelUpdate']);
});
