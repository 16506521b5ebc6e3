/** Every output of a commitment, spent in every way, as judged by bitcore-lib's interpreter. */
import { describe, expect, test } from 'vitest';
import { FORMAT_NAMES, HEIGHT, openPair } from '../../../test/channel-pair.ts';
import { p2wpkhScriptCode, p2wsh } from '../../bitcoin/script.ts';
import { SIGHASH_ALL, witnessSignature } from '../../bitcoin/sighash.ts';
import { spending, txidOf, withWitness } from '../../bitcoin/transaction.ts';
import { scriptCheck } from '../../sandbox/chain/scripts.ts';
import { EMPTY, equalBytes } from '../../values/bytes.ts';
import { signInput } from '../keys/signer.ts';
import { buildCommitment, commitmentNumberOf } from './commitment.ts';
import { FORMATS, toRemoteScript } from './format.ts';
import { channelIdOf, signFundingSpend, withFundingWitness } from './funding.ts';
import { anchorScript, revocableScript } from './scripts.ts';
import { secondStageInputs, secondStageWitness } from './second-stage.ts';

const EXPIRY = HEIGHT + 100;
const checkScripts = scriptCheck('leyden');

/** Alice's commitment, with 30,000 sat on their way to Bob, 20,000 to her, and 300 that are dust. */
function commitmentOfAlice(format) {
  const { alice, bob, settle, fundingTx } = openPair({ format, push: 400_000_000n });
  const offered = alice.offer(30_000_999n, EXPIRY);
  const received = bob.offer(20_000_000n, EXPIRY);
  bob.offer(300_000n);
  settle();
  const signed = alice.monitor.holderCommitment;
  const commitment = buildCommitment(alice.monitor, 'holder', signed);
  const { signer } = alice.context;
  return {
    ...commitment,
    ...alice.monitor,
    signed,
    fundingTx,
    alice: signer,
    bob: bob.context.signer,
    secondStage: secondStageInputs(alice.monitor.terms, commitment),
    received: { ...commitment.htlcOutputs[0], ...received },
    offered: { ...commitment.htlcOutputs[1], ...offered },
    htlcKey: { kind: 'htlc', commitmentPoint: signed.point },
    revocationKey: { kind: 'revocation', commitmentSecret: signer.releaseCommitmentSecret(signed.number) },
  };
}

function isValid(tx, spent) {
  try {
    checkScripts(tx, [spent], 'relay');
    return true;
  } catch (error) {
    if (!/Input 0 fails/.test(error.message)) throw error;
    return false;
  }
}

/** Whether `signer` can spend the output of `parent` that has `script`, with `stack` after its signature. */
function canSpend(parent, scriptCode, signer, key, { stack = [], sequence = 1, locktime = 0, script } = {}) {
  const index = parent.outputs.findIndex((output) => equalBytes(output.script, script ?? p2wsh(scriptCode)));
  const spent = parent.outputs[index];
  const tx = { version: 2, inputs: [spending({ txid: txidOf(parent), index }, sequence)], outputs: [spent], locktime };
  const input = { tx, inputIndex: 0, scriptCode, amount: spent.amount, sighashType: SIGHASH_ALL };
  const witness = [witnessSignature(signInput(signer, key, input)), ...stack, ...(script ? [] : [scriptCode])];
  return isValid(withWitness(tx, 0, witness), spent);
}

describe.each(FORMAT_NAMES)('a commitment with %s', (format) => {
  test('spends the funding output, and has the amounts of BOLT 3', () => {
    const { alice, funding, fundingTx, signed, tx } = commitmentOfAlice(format);
    const signatures = { holder: signFundingSpend(alice, funding, tx), counterparty: signed.signature };
    expect(isValid(withFundingWitness(funding, tx, signatures), fundingTx.outputs[0])).toBe(true);
    expect(tx.outputs.map(({ amount }) => amount)).toEqual(
      format === 'anchors'
        ? [330n, 330n, 20_000n, 30_000n, 379_700n, 567_871n]
        : [20_000n, 30_000n, 379_700n, 567_329n],
    );
  });

  test("its owner's money, and that of its second stage, waits for the delay or falls to the revocation key", () => {
    const { alice, bob, keys, point, revocationKey, secondStage, tx } = commitmentOfAlice(format);
    const script = revocableScript(keys, 144);
    const delayed = { kind: 'delayedPayment', commitmentPoint: point };
    for (const parent of [tx, ...secondStage.map((input) => input.tx)]) {
      expect(canSpend(parent, script, alice, delayed, { stack: [EMPTY], sequence: 144 })).toBe(true);
      expect(canSpend(parent, script, alice, delayed, { stack: [EMPTY], sequence: 143 })).toBe(false);
      expect(canSpend(parent, script, bob, revocationKey, { stack: [Uint8Array.of(1)], sequence: 0 })).toBe(true);
    }
  });

  test("the other side's money is its own, after one block if there are anchors", () => {
    const { bob, tx } = commitmentOfAlice(format);
    const { payment } = bob.basepoints;
    const witnessScript = FORMATS[format].toRemoteWitnessScript(payment);
    const plain = witnessScript ? {} : { script: toRemoteScript(format, payment), stack: [payment] };
    const spendAfter = (sequence) =>
      canSpend(tx, witnessScript ?? p2wpkhScriptCode(payment), bob, { kind: 'payment' }, { ...plain, sequence });
    expect([0, 1].map(spendAfter)).toEqual([format !== 'anchors', true]);
  });

  test('its owner takes HTLCs by the second stage, with the signatures that the monitor holds', () => {
    const { alice, htlcKey, offered, received, secondStage, signed, tx } = commitmentOfAlice(format);
    const spends = (i, { index, witnessScript }, preimage) => {
      const input = secondStage[i];
      const owner = signInput(alice, htlcKey, { ...input, sighashType: SIGHASH_ALL });
      const signatures = { owner, other: signed.htlcSignatures[i], otherSighashType: input.sighashType };
      const witness = secondStageWitness(witnessScript, signatures, preimage);
      return isValid(withWitness(input.tx, 0, witness), tx.outputs[index]);
    };
    expect(spends(0, received, received.preimage)).toBe(true);
    expect(spends(0, received, offered.preimage)).toBe(false);
    expect(spends(1, offered)).toBe(true);
    expect(secondStage.map((input) => input.tx.locktime)).toEqual([0, EXPIRY]);
    expect(secondStage.map((input) => input.tx.outputs[0].amount)).toEqual(
      format === 'anchors' ? [20_000n, 30_000n] : [18_243n, 28_343n],
    );
  });

  test('the other side takes HTLCs by preimage, by timeout or by revocation', () => {
    const { bob, htlcKey, keys, offered, received, revocationKey, tx } = commitmentOfAlice(format);
    const takes = ({ witnessScript }, options) => canSpend(tx, witnessScript, bob, htlcKey, options);
    expect(takes(offered, { stack: [offered.preimage] })).toBe(true);
    expect(takes(offered, { stack: [offered.preimage], sequence: 0 })).toBe(format !== 'anchors');
    expect(takes(offered, { stack: [received.preimage] })).toBe(false);
    expect(takes(received, { stack: [EMPTY], locktime: EXPIRY })).toBe(true);
    expect(takes(received, { stack: [EMPTY], locktime: EXPIRY - 1 })).toBe(false);
    for (const { witnessScript } of [offered, received]) {
      expect(canSpend(tx, witnessScript, bob, revocationKey, { stack: [keys.revocation], sequence: 0 })).toBe(true);
    }
  });
});

test('each side can spend its own anchor at once', () => {
  const { alice, bob, tx } = commitmentOfAlice('anchors');
  const takes = (signer, owner) =>
    canSpend(tx, anchorScript(owner.fundingKey), signer, { kind: 'funding' }, { sequence: 0 });
  expect([takes(alice, alice), takes(bob, bob), takes(bob, alice)]).toEqual([true, true, false]);
});

test('the number of a commitment can be read back over all 48 bits, and another spend has none', () => {
  const { terms, funding, signed, fundingTx } = commitmentOfAlice('anchors');
  for (const number of [0, 2 ** 24 - 1, 2 ** 24, 2 ** 32 + 5, 2 ** 48 - 1]) {
    expect(commitmentNumberOf(terms, buildCommitment({ terms, funding }, 'holder', { ...signed, number }).tx)).toBe(
      number,
    );
  }
  expect(commitmentNumberOf(terms, fundingTx)).toBeUndefined();
});

test('a channel id is the reversed txid with the output index mixed in', () => {
  expect(channelIdOf({ txid: `0f01${'00'.repeat(29)}ab`, index: 0x0102 })).toBe(`ab${'00'.repeat(29)}000d`);
});
