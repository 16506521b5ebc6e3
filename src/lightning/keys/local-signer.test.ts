import { expect, test } from 'vitest';
import { noble, toBytes } from '../../../test/crypto-backends.ts';
import { describeVectors } from '../../../test/vectors.ts';
import { SIGHASH_ALL, sighash } from '../../bitcoin/sighash.ts';
import { spending } from '../../bitcoin/transaction.ts';
import { fromHex } from '../../values/bytes.ts';
import { channelSigner } from './local-signer.ts';

const signerWith = (secret) =>
  channelSigner({
    funding: secret,
    revocation: secret,
    payment: secret,
    delayedPayment: secret,
    htlc: secret,
    commitmentSeed: secret,
  });

test('commitment secrets are those of the whole walk from the seed, in whatever order they are asked for', () => {
  const seed = toBytes(1746n);
  const signer = signerWith(seed);
  for (const number of [0, 1, 255, 256, 254, 257, 65_535, 65_536, 2 ** 40, 2 ** 48 - 1, 255, 0]) {
    const secret = signer.releaseCommitmentSecret(number);
    expect(secret).toEqual(noble.deriveCommitmentSecret(seed, 48, 2 ** 48 - 1 - number));
    expect(signer.commitmentPoint(number)).toEqual(noble.publicKey(secret));
    secret.fill(0);
  }
});

describeVectors('bolt03/key-derivation.json', (vector) => {
  test.each(['htlc', 'delayedPayment'])('the %s key signs with the derived secret', (kind) => {
    const tx = { version: 2, inputs: [spending({ txid: '11'.repeat(32), index: 0 }, 0)], outputs: [], locktime: 0 };
    const input = { tx, inputIndex: 0, scriptCode: Uint8Array.of(1), amount: 1n, sighashType: SIGHASH_ALL };
    const key = { kind, commitmentPoint: fromHex(vector.per_commitment_point) };
    expect(signerWith(fromHex(vector.base_secret)).sign(key, [input])).toEqual([
      noble.sign(sighash(input), fromHex(vector.localprivkey)),
    ]);
  });
});
