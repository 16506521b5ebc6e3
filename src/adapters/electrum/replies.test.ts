import { expect, test } from 'vitest';
import * as replies from './replies.ts';

const [hash, header] = ['ab'.repeat(32), '00'.repeat(80)];
const entry = (height) => ({ tx_hash: hash, height });
const historyOf = (length) =>
  Array.from({ length }, (_, index) => ({ tx_hash: `${index}`.padStart(64, '0'), height: 1 }));
const twoHeaders = (reply) => replies.readHeaders(reply, 2);

test.each([
  ['a version outside our range', replies.readVersion, ['x', '1.6'], ['x', '1.7']],
  [
    'a tip that no short channel id could name',
    replies.readTip,
    { height: 1, hex: header },
    { height: 2 ** 24, hex: header },
  ],
  ['a header of 79 bytes', replies.readHeader, header, header.slice(2)],
  ['more headers than were asked for', twoHeaders, { hex: header.repeat(2) }, { hex: header.repeat(3) }],
  ['the same in a list', twoHeaders, { headers: [header] }, { headers: [header, header, header] }],
  ['part of a header', twoHeaders, { hex: header }, { hex: `${header}00` }],
  ['no header', twoHeaders, { headers: [header] }, { headers: [] }],
  ['a status that is no hash', replies.readStatus, null, ''],
  ['a height below the two of the mempool', replies.readHistory, [entry(-1)], [entry(-2)]],
  ['a transaction twice in one history', replies.readHistory, [entry(1)], [entry(1), entry(2)]],
  ['a history of over 20,000', replies.readHistory, historyOf(20_000), historyOf(20_001)],
  ['a position beyond its branch', replies.readProof, { merkle: [hash], pos: 1 }, { merkle: [hash], pos: 2 }],
  [
    'a branch deeper than any block',
    replies.readProof,
    ...[16, 17].map((depth) => ({ merkle: Array(depth).fill(hash), pos: 0 })),
  ],
  ['a position without its proof', replies.readPosition, { tx_hash: hash, merkle: [] }, hash],
  ['a negative output', replies.readUnspent, [{ tx_hash: hash, tx_pos: 0 }], [{ tx_hash: hash, tx_pos: -1 }]],
  ['a fee estimate as text', replies.readFeerate, -1, '0.0001'],
])('%s is refused', (_, read, good, bad) => {
  expect(() => read(good)).not.toThrow();
  expect(() => read(bad)).toThrow(expect.objectContaining({ code: 'chainInvalid' }));
});
