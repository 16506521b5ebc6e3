import { describe, expect, test } from 'vitest';
import { backends } from '../../test/crypto-backends.ts';
import { describeVectors } from '../../test/vectors.ts';
import { fromHex, toHex } from '../values/bytes.ts';

describe.each(backends)('$name', (backend) => {
  describeVectors('bips/bip340.csv', (text) => {
    const rows = text.trim().split(/\r?\n/).slice(1);
    test.each(rows.map((row) => row.split(',')))('case %s', (_, ...fields) => {
      const [secret, key, auxiliary, message, signature] = fields.slice(0, 5).map((field) => fromHex(field));
      expect(backend.verifySchnorr(signature, message, key)).toBe(fields[5] === 'TRUE');
      if (secret.length === 0) return;
      expect(backend.publicKey(secret).slice(1)).toEqual(key);
      expect(backend.signSchnorr(message, secret, auxiliary)).toEqual(signature);
    });
  });

  describeVectors('bolt03/key-derivation.json', (vector) => {
    const [secret, point] = [fromHex(vector.base_secret), fromHex(vector.per_commitment_point)];

    test('public keys', () => {
      const base = fromHex(vector.base_point);
      const local = fromHex(vector.localpubkey);
      expect(
        backend.deriveCommitmentKeys(point, { revocation: base, ownerDelayed: base, ownerHtlc: base, otherHtlc: base }),
      ).toEqual({
        revocation: fromHex(vector.revocationpubkey),
        ownerDelayed: local,
        ownerHtlc: local,
        otherHtlc: local,
      });
      expect(backend.deriveRevocableKeys(point, { revocation: base, ownerDelayed: base })).toEqual({
        revocation: fromHex(vector.revocationpubkey),
        ownerDelayed: local,
      });
    });

    test('a signature by the derived secret is good under the basepoint', () => {
      const signature = backend.sign(secret, fromHex(vector.localprivkey));
      expect(backend.verifyInChannel(signature, secret, fromHex(vector.base_point), point)).toBe(true);
    });

    test('the revocation secret', () => {
      const revealed = fromHex(vector.per_commitment_secret);
      expect(toHex(backend.deriveRevocationSecret(secret, revealed))).toBe(vector.revocationprivkey);
    });
  });

  describeVectors('bolt03/per-commitment-secrets.json', ({ generation }) => {
    test.each(generation)('$name', ({ seed, index, secret }) => {
      expect(toHex(backend.deriveCommitmentSecret(fromHex(seed), 48, index))).toBe(secret);
    });
  });

  describeVectors('bolt04/onion-test.json', ({ generate, onion, decode }) => {
    const associated = fromHex(generate.associated_data);
    const hops = generate.hops.map(({ pubkey, payload }) => ({
      publicKey: fromHex(pubkey),
      payload: fromHex(payload).slice(payload.startsWith('fd') ? 3 : 1),
    }));

    test('builds the packet', () => {
      expect(toHex(backend.buildOnion(fromHex(generate.session_key), hops, associated, 1300).packet)).toBe(onion);
    });

    test('peels it hop by hop', () => {
      let packet = fromHex(onion);
      for (const [i, secret] of decode.entries()) {
        const peeled = backend.peelOnion(packet, fromHex(secret), associated);
        expect(peeled).toMatchObject({ kind: i === hops.length - 1 ? 'final' : 'forward', payload: hops[i].payload });
        packet = peeled.next;
      }
    });
  });
});
