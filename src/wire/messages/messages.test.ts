import fc from 'fast-check';
import { expect, test } from 'vitest';
import { describeVectors } from '../../../test/vectors.ts';
import { NETWORKS } from '../../bitcoin/networks.ts';
import { EMPTY, fromHex, fromUtf8, toHex } from '../../values/bytes.ts';
import { channelMessages } from './channel.ts';
import { ALL_CHANNELS, complaintText, controlMessages } from './control.ts';
import { decodeMessage, encodeMessage } from './index.ts';

const declarations = [...controlMessages, ...channelMessages];
const channelId = 'ab'.repeat(32);
const mainnet = '6fe28c0ab6f1b372c1a6a246ae63f74f931e8365e15a089c68d6190000000000';

test.each([
  [
    { type: 'init', globalFeatures: 0n, features: 0x0200n, networks: [NETWORKS.mainnet.genesisHash] },
    `0010 0000 00020200 0120${mainnet}`,
  ],
  [{ type: 'ping', pongLength: 4, ignored: new Uint8Array(2) }, '0012 0004 00020000'],
  [{ type: 'pong', ignored: EMPTY }, '0013 0000'],
  [{ type: 'error', channelId, data: fromUtf8('no') }, `0011 ${channelId} 00026e6f`],
  [{ type: 'warning', channelId: ALL_CHANNELS, data: EMPTY }, `0001 ${'00'.repeat(32)} 0000`],
  [{ type: 'updateFee', channelId, feerate: 253 }, `0086 ${channelId} 000000fd`],
  [{ type: 'unknown', number: 32_769, payload: Uint8Array.of(1) }, '8001 01'],
])('%# has the layout of the BOLTs', (message, spaced) => {
  const hex = spaced.replaceAll(' ', '');
  expect(toHex(encodeMessage(message))).toBe(hex);
  expect(decodeMessage(fromHex(hex))).toEqual(message);
});

test('no two messages share a name or a number', () => {
  expect(new Set(declarations.map(({ name }) => name)).size).toBe(declarations.length);
  expect(new Set(declarations.map(({ number }) => number)).size).toBe(declarations.length);
});

test('a malformed message is named', () => {
  expect(() => decodeMessage(fromHex('001200'))).toThrow('Malformed ping message. The data ends 1 bytes too soon.');
  expect(() => decodeMessage(fromHex('00'))).toThrow(/too short to have a type/);
});

test('any bytes are either malformed or a message that can be written again', () => {
  const mostlyZero = fc.array(
    fc.oneof({ arbitrary: fc.constant(0), weight: 9 }, { arbitrary: fc.nat(255), weight: 1 }),
    {
      maxLength: 150,
      size: 'max',
    },
  );
  let understood = 0;
  const property = fc.property(fc.constantFrom(...declarations), mostlyZero, ({ number }, body) => {
    let message: ReturnType<typeof decodeMessage>;
    try {
      message = decodeMessage(Uint8Array.of(number >> 8, number & 0xff, ...body));
    } catch (error) {
      expect(error.code).toBe('malformed');
      return;
    }
    understood++;
    expect(decodeMessage(encodeMessage(message))).toEqual(message);
  });
  fc.assert(property, { seed: 7, numRuns: 3000 });
  expect(understood).toBeGreaterThan(10);
});

test("a peer's complaint is shown short and printable", () => {
  expect(complaintText({ data: fromUtf8('bad\n\u001b[2J\u202efee') })).toBe('bad??[2J?fee');
  expect(complaintText({ data: fromUtf8('x'.repeat(60_000)) })).toBe(`${'x'.repeat(300)}...`);
});

describeVectors('bolt01/init-extension.json', (cases) => {
  test.each(cases)('$name', ({ message, valid }) => {
    const read = () => decodeMessage(fromHex(message));
    if (valid) expect(read()).toEqual({ type: 'init', globalFeatures: 0n, features: 0n });
    else expect(read).toThrow(expect.objectContaining({ code: 'malformed' }));
  });
});
