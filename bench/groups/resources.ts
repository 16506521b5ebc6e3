import { sha256 } from '../../src/crypto/index.ts';
import type { ProposedHtlc } from '../../src/lightning/resources/placement.ts';
import { ResourceManager } from '../../src/lightning/resources/resource-manager.ts';
import { newStanding, storedStanding } from '../../src/lightning/resources/standing.ts';
import { msat } from '../../src/values/amounts.ts';
import { fromUtf8, toHex } from '../../src/values/bytes.ts';
import { present } from '../../src/values/errors.ts';
import type { ChannelId } from '../../src/values/ids.ts';
import { decode, encode } from '../../src/wire/codec.ts';
import { type Group, median } from '../comparison.ts';

const HTLCS_PER_CHANNEL = 100;
const LIMITS = { slots: 483, liquidity: msat(10_000_000_000) };
const MOMENT = { now: Date.UTC(2026, 0, 1), height: 900_000 };
const ROUNDS = 5;

/** What a node with so many channels finds at its start. Each channel's HTLCs leave by 49 others, a fifth accountable. */
function storedNode(channels: number) {
  const ids = Array.from({ length: channels }, (_, i) => toHex(sha256(fromUtf8(`channel ${i}`))) as ChannelId);
  const standings = ids.map((channelId) => {
    const standing = { ...newStanding(sha256(fromUtf8(channelId)), MOMENT.now), reputation: 1e9, earnings: 1e6 };
    return { channelId, bytes: encode(storedStanding, standing) };
  });
  const htlcs = Array.from({ length: HTLCS_PER_CHANNEL }, (_, id) =>
    ids.map(
      (incoming, i): ProposedHtlc => ({
        incoming,
        id,
        amount: msat(5_000_000),
        cltvExpiry: MOMENT.height + 144,
        outgoing: present(ids[(i + 1 + (id % 49)) % channels], 'a channel'),
        fee: msat(1_500),
        accountable: id % 5 === 0,
        upgradable: id % 5 === 0,
        addedAt: MOMENT.now,
      }),
    ),
  ).flat();
  return { standings, htlcs };
}

/** A replay is too long to run uninterrupted, so it is timed by the processor and not by the clock. */
function cpuMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/** Throws unless nearly every HTLC ends up in a bucket: the general slots of pairs overlap, so a few may not. */
function timeReplay({ standings, htlcs }: ReturnType<typeof storedNode>): number {
  const start = cpuMs();
  const manager = new ResourceManager();
  for (const { channelId, bytes } of standings) manager.addChannel(channelId, LIMITS, decode(storedStanding, bytes));
  for (const htlc of htlcs) manager.trackHtlc(htlc, htlc.accountable, MOMENT);
  const taken = cpuMs() - start;

  const buckets = manager.channelIds().flatMap((id) => Object.values(manager.describe(id, MOMENT.now).buckets ?? {}));
  const placed = buckets.reduce((sum, { used }) => sum + used.slots, 0);
  if (placed < 0.99 * htlcs.length) throw new Error(`Only ${placed} of ${htlcs.length} HTLCs found a place.`);
  return taken;
}

export const resources: Group = {
  /** No rival has a resource manager to run, so this shows how the time grows: a ratio of 1 is in proportion to size. */
  'resources-replay'() {
    const [whole, tenth] = [storedNode(500), storedNode(50)];
    const rounds = Array.from({ length: ROUNDS }, () => ({
      whole: timeReplay(whole),
      tenths: Array.from({ length: 10 }, () => timeReplay(tenth)).reduce((sum, each) => sum + each),
    }));
    const [ours, rival] = [median(rounds.map((each) => each.whole)), median(rounds.map((each) => each.tenths))];
    return { unit: 'ms', ours, rival, rivalName: 'our own replay of 50 channels, ten times', ratio: rival / ours };
  },
};
