import { expect, test } from 'vitest';
import { describeVectors } from '../../../test/vectors.ts';
import { fromHex, toHex } from '../../values/bytes.ts';
import { channelSigner, localSigner } from './local-signer.ts';
import { revocationSecret, revokedCount, secretIndex, withRevocation } from './revocations.ts';

const key = new Uint8Array(32).fill(1);

describeVectors('bolt03/per-commitment-secrets.json', ({ generation, storage }) => {
  test.each(generation)('$name', ({ seed, index, secret }) => {
    const secrets = { funding: key, revocation: key, payment: key, delayedPayment: key, htlc: key };
    const signer = channelSigner({ ...secrets, commitmentSeed: fromHex(seed) });
    expect(toHex(signer.releaseCommitmentSecret(2 ** 48 - 1 - index))).toBe(secret);
  });

  test.each(storage)('$name', ({ steps }) => {
    let revocations = [];
    for (const { index, secret, ok } of steps) {
      expect(secretIndex(revokedCount(revocations))).toBe(index);
      revocations = withRevocation(revocations, fromHex(secret));
      expect(revocations !== undefined).toBe(ok);
    }
  });
});

test('a few stored secrets give back every revealed one, and no other', () => {
  const signer = localSigner(key).channel(key);
  const secrets = Array.from({ length: 511 }, (_, number) => signer.releaseCommitmentSecret(number));
  const revocations = secrets.reduce((known, secret) => withRevocation(known, secret), []);
  expect(revocations).toHaveLength(9);
  expect(secrets.map((_, number) => revocationSecret(revocations, number))).toEqual(secrets);
  expect(revocationSecret(revocations, 511)).toBeUndefined();
  expect(withRevocation(revocations, key)).toBeUndefined();
  expect(withRevocation(revocations, signer.releaseCommitmentSecret(511))).toHaveLength(1);
});
