import { expect, test } from 'vitest';
import { madeUpChannel } from '../../../test/gossip-network.ts';
import { fromUtf8 } from '../../values/bytes.ts';
import { shortChannelId } from '../../values/ids.ts';
import { crc32c } from '../../wire/crc32c.ts';
import { Catalogue, keyOf } from './catalogue.ts';
import { checksumOf } from './checksum.ts';
import { CHANNELS_PER_REPLY, lacking, queriedItems, rangeReplies } from './queries.ts';

const NOW = 1_800_000_000;

/** Every channel has an update from its first node alone. */
function catalogueOf(ids) {
  const catalogue = new Catalogue();
  const model = madeUpChannel('model', 0n, NOW);
  const [announcement, update] = [model.announcement(), model.update(0)];
  for (const id of ids)
    catalogue.setUpdate(catalogue.addChannel({ ...announcement, shortChannelId: id }, undefined, NOW), update);
  return catalogue;
}

test('the checksum is CRC32C, of all but signature and timestamp', () => {
  expect([fromUtf8('123456789'), new Uint8Array(32)].map((bytes) => crc32c(bytes))).toEqual([0xe3069283, 0x8a9136aa]);
  const { update } = madeUpChannel('one', 1n, NOW);
  expect(checksumOf(update(0, { timestamp: 1 }))).toBe(checksumOf(update(0)));
  expect(checksumOf(update(0, { messageFlags: 0 }))).not.toBe(checksumOf(update(0)));
});

test('range replies cover the range without a gap, splitting a block if they must', () => {
  const inBlock = (height, count) => Array.from({ length: count }, (_, i) => shortChannelId(height, i, 0));
  const within = [...inBlock(100, CHANNELS_PER_REPLY), ...inBlock(150, CHANNELS_PER_REPLY + 1), ...inBlock(199, 1)];
  const catalogue = catalogueOf([...inBlock(200, 1), ...within.toReversed(), ...inBlock(99, 1)]);
  const replies = [...rangeReplies(catalogue, { firstBlock: 100, blocks: 100, options: 1n })];
  expect(replies).toMatchObject([
    { firstBlock: 100, blocks: 1, syncComplete: false },
    { firstBlock: 101, blocks: 50, syncComplete: false },
    {
      firstBlock: 150,
      blocks: 50,
      syncComplete: true,
      timestamps: [
        [NOW, 0],
        [NOW, 0],
      ],
      checksums: undefined,
    },
  ]);
  expect(replies.flatMap(({ shortChannelIds }) => shortChannelIds)).toEqual(within);
});

test('query flags choose what is said of each channel', () => {
  const query = { shortChannelIds: [1n, 2n, 3n, 4n], flags: [1n, 2n, 4n, 31n] };
  expect([...queriedItems(catalogueOf([1n, 2n, 3n]), query)].map(keyOf)).toEqual(['1', '2/0']);
});

test('an update that was only refreshed is not fetched until ours is a week old', () => {
  const catalogue = catalogueOf([1n]);
  const listing = { id: 1n, timestamps: [NOW + 1, 0], checksums: catalogue.channels.get(1n).checksums };
  expect(lacking(catalogue, listing, NOW + 86_400)).toBe(0n);
  expect(lacking(catalogue, listing, NOW + 8 * 86_400)).toBe(2n | 8n);
  expect(lacking(catalogue, { ...listing, checksums: [1, 0] }, NOW)).toBe(2n | 8n);
  expect(lacking(catalogue, { id: 1n }, NOW)).toBe(4n | 16n);
});
