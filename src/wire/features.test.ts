import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fromHex, toHex } from '../values/bytes.ts';
import { decode, encode } from './codec.ts';
import {
  featureBytes,
  featureProblem,
  featureSet,
  features,
  featuresFor,
  featuresFromBits,
  missingDependency,
  requires,
  supports,
  unknownRequiredBit,
} from './features.ts';

test('required is the even bit, optional the odd one, and either is support', () => {
  const vector = featureSet({ staticRemoteKey: 'required', anchors: 'optional', zeroConf: undefined });
  expect(toHex(encode(features, vector))).toBe('0003801000');
  const names = ['staticRemoteKey', 'anchors', 'zeroConf'];
  expect(names.map((name) => supports(vector, name))).toEqual([true, true, false]);
  expect(names.map((name) => requires(vector, name))).toEqual([true, false, false]);
});

test('padding is read, and never written', () => {
  expect(decode(features, fromHex('0003000001'))).toBe(1n);
  expect(decode(features, fromHex('0000'))).toBe(0n);
  expect(toHex(encode(features, 0n))).toBe('0000');
  const property = fc.property(fc.bigInt(1n, 2n ** 300n), (vector) => {
    const bytes = encode(featureBytes, vector);
    expect(bytes[0]).not.toBe(0);
    expect(decode(featureBytes, bytes)).toBe(vector);
  });
  fc.assert(property, { seed: 6 });
});

test('an even bit is known only in its own contexts, and an odd bit never matters', () => {
  const vector = featureSet({ anchors: 'required', paymentMetadata: 'required' }) | featuresFromBits([3, 101]);
  expect(unknownRequiredBit(vector, 'init')).toBe(48);
  expect(unknownRequiredBit(vector, 'invoice')).toBe(22);
  expect(featuresFor(vector, 'invoice')).toBe(1n << 48n);
  expect(unknownRequiredBit(featuresFromBits([8, 14, 16, 99]), 'invoice')).toBeUndefined();
});

test('a peer may require only what we offer or assume', () => {
  const ours = featureSet({ anchors: 'optional' }) | featuresFromBits([729, 800]);
  expect(featureProblem(featuresFromBits([0, 6, 8, 12, 14, 22, 44, 728, 800]), 'init', ours)).toBeUndefined();
  expect(featureProblem(featureSet({ splice: 'required' }), 'init', ours)).toMatch(/bit 62 is required/);
  expect(unknownRequiredBit(featuresFromBits([798]), 'init', ours)).toBe(798);
  expect(unknownRequiredBit(featuresFromBits([802]), 'init', ours)).toBe(802);
});

test('a feature needs its dependencies, except in a channel type', () => {
  const alone = featureSet({ zeroConf: 'required' });
  expect(missingDependency(alone, 'init')).toEqual({ feature: 'zeroConf', needs: 'scidAlias' });
  expect(missingDependency(alone | featureSet({ scidAlias: 'optional' }), 'init')).toBeUndefined();
  expect(missingDependency(alone, 'channelType')).toBeUndefined();
  expect(featureProblem(featureSet({ basicMpp: 'optional' }), 'invoice')).toMatch(
    /basicMpp is set without paymentSecret/,
  );
});

test('the largest field is searched to its far end', () => {
  const bytes = new Uint8Array(65_535).fill(0xaa);
  expect(unknownRequiredBit(decode(featureBytes, bytes), 'init')).toBeUndefined();
  bytes[0] = 0x40;
  expect(unknownRequiredBit(decode(featureBytes, bytes), 'init')).toBe(65_535 * 8 - 2);
});
