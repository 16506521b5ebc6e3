import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decode, encode } from '../../wire/codec.ts';
import { createInboundPayment, createJitPayment } from '../invoices/inbound-secrets.ts';
import { examine } from './arrival.ts';
import { addPart, amountOf, type HtlcSet } from './htlc-set.ts';
import { storedHtlcSet } from './records.ts';

const bytes = (fill) => new Uint8Array(32).fill(fill);
const payee = { invoiceKey: bytes(7), acceptKeysend: true, knownCustomRecords: [] };
const context = { height: 100, now: 5_000, isPending: () => true, incompleteSets: () => 0 };
const [PROVIDER, STRANGER] = ['02', '03'].map((prefix) => prefix + 'ab'.repeat(32));
const terms = { minAmount: 9_000n, expiresAt: 9_000 };
const jit = (minAmount = terms.minAmount) =>
  createJitPayment(
    payee.invoiceKey,
    bytes(8),
    { ...terms, minAmount },
    { provider: PROVIDER, minFee: 900n, proportional: 1 },
  );

/** One of three parts of 3,000 msat. */
const part = ({ paymentHash, paymentSecret }, skimmedFee, { id = 0, from = PROVIDER, missing = skimmedFee } = {}) =>
  examine(
    {
      htlc: { channelId: 'cd'.repeat(32), id, amount: 3_000n - missing, cltvExpiry: 150, sharedSecret: bytes(1) },
      paymentHash,
      skimmedFee,
      from,
      payload: { amount: 3_000n, cltvExpiry: 140, paymentData: { paymentSecret, totalAmount: 9_000n } },
    },
    payee,
    context,
  );

test('only the provider may skim, only on its invoice, and only what it declares', () => {
  const SHORT = { kind: 'finalIncorrectHtlcAmount' };
  expect(part(jit(), 900n)).toMatchObject({ amount: 3_000n, allowedFee: 900n });
  expect(part(jit(), 901n)).toMatchObject(SHORT);
  expect(part(jit(), 1n, { from: STRANGER })).toMatchObject(SHORT);
  expect(part(jit(), 0n, { from: STRANGER })).toMatchObject({ preimage: jit().preimage });
  expect(part(jit(), 1n, { missing: 2n })).toMatchObject(SHORT);
  expect(part(createInboundPayment(payee.invoiceKey, bytes(8), terms), 1n)).toMatchObject(SHORT);
});

test('no bit of the secret can be changed to raise the fee', () => {
  const { paymentHash, paymentSecret } = jit();
  for (let bit = 0; bit < 256; bit++) {
    const changed = paymentSecret.map((byte, index) => (index === bit >> 3 ? byte ^ (1 << (bit & 7)) : byte));
    expect(part({ paymentHash, paymentSecret: changed }, 0n)).toMatchObject({
      kind: 'incorrectOrUnknownPaymentDetails',
    });
  }
});

test('parts share one fee, though the set is stored and read between them', () => {
  const share = fc.bigInt(0n, 600n);
  const property = fc.property(fc.tuple(share, share, share), (skims) => {
    let set: HtlcSet | undefined;
    const effects = skims.flatMap((skim, id) => {
      const step = addPart(set, part(jit(), skim, { id }), context);
      set = step.state && decode(storedHtlcSet, encode(storedHtlcSet, step.state));
      return step.effects;
    });
    const taken = skims.reduce((sum, skim) => sum + skim);
    const claimed = effects.filter(({ kind }) => kind === 'claim').map((effect) => amountOf(effect.set));
    expect(claimed).toEqual(taken <= 900n ? [9_000n - taken] : []);
  });
  fc.assert(property, { seed: 25, examples: [[[300n, 300n, 300n]], [[300n, 300n, 301n]]] });
});

test('an amount that the secret cannot carry is refused', () => {
  expect(() => jit(2n ** 48n)).toThrow('too large for a just-in-time channel');
});
