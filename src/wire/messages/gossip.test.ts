import { expect, test } from 'vitest';
import { describeVectors } from '../../../test/vectors.ts';
import { fromHex, toHex } from '../../values/bytes.ts';
import { formatShortChannelId } from '../../values/ids.ts';
import { decodeMessage, encodeMessage } from './index.ts';

test('a signed message keeps its padding and the fields of the future', () => {
  const hex = `0101${'11'.repeat(64)}0003000002${'22'.repeat(4 + 33 + 3 + 32)}0002ffff${'33'.repeat(5)}`;
  expect(toHex(encodeMessage(decodeMessage(fromHex(hex))))).toBe(hex);
});

describeVectors('bolt07/extended-queries.json', (cases) => {
  const isCompressed = ({ msg }) => JSON.stringify(msg).includes('ZLIB');

  test.each(cases.filter(isCompressed))('a compressed $msg.type is refused', ({ hex }) => {
    expect(() => decodeMessage(fromHex(hex))).toThrow('Send it uncompressed.');
  });

  test.each(cases.filter((each) => !isCompressed(each)))('$msg.type', ({ hex, msg }) => {
    const message = decodeMessage(fromHex(hex));
    expect(message.type.toLowerCase()).toBe(msg.type.toLowerCase());
    expect([message.firstBlock, message.blocks]).toEqual([msg.firstBlockNum, msg.numberOfBlocks]);
    expect(message.shortChannelIds?.map(formatShortChannelId)).toEqual(msg.shortChannelIds?.array);
    expect(message.timestamps).toEqual(msg.timestamps?.timestamps.map(Object.values));
    expect(message.checksums).toEqual(msg.checksums?.checksums.map(Object.values));
    expect(message.options).toBe(msg.tlvStream?.records.length ? 3n : undefined);
    expect(toHex(encodeMessage(message))).toBe(hex);
  });
});
