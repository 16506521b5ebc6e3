import { expect, test } from 'vitest';
import { describeVectors } from '../../../test/vectors.ts';
import { witnessSignature } from '../../bitcoin/sighash.ts';
import { transaction, txidOf, withWitness } from '../../bitcoin/transaction.ts';
import { fromHex, toHex } from '../../values/bytes.ts';
import { decode, encode } from '../../wire/codec.ts';
import { channelSigner } from '../keys/local-signer.ts';
import { signInput } from '../keys/signer.ts';
import { buildCommitment, commitmentNumberOf } from './commitment.ts';
import { fundingOutput, signFundingSpend, withFundingWitness } from './funding.ts';
import { secondStageInputs, secondStageWitness } from './second-stage.ts';

const hexOf = (tx) => toHex(encode(transaction, tx));
const derOf = (signature) => toHex(witnessSignature(signature).subarray(0, -1));

/** The vectors use one secret for payments and HTLCs, and give only those that the local commitment needs. */
function signerOf(params, side) {
  const payment = fromHex(params[`${side}_payment_basepoint_secret`]);
  return channelSigner({
    funding: fromHex(params[`${side}_funding_privkey`]),
    revocation: fromHex(params.remote_revocation_basepoint_secret),
    delayedPayment: fromHex(params.local_delayed_payment_basepoint_secret),
    payment,
    htlc: payment,
    commitmentSeed: payment,
  });
}

function checkCommitment(format, params, vector) {
  const local = signerOf(params, 'local');
  const remote = signerOf(params, 'remote');
  const dustLimit = BigInt(vector.local_dust_limit_satoshi ?? params.local_dust_limit_satoshi);
  const terms = {
    format,
    funder: 'holder',
    holder: { basepoints: local.basepoints, dustLimit, delay: params.local_delay },
    counterparty: { basepoints: remote.basepoints },
  };
  const funding = {
    outpoint: { txid: params.funding_tx_id, index: params.funding_output_index },
    amount: BigInt(params.funding_amount_satoshi),
    keys: { holder: local.fundingKey, counterparty: remote.fundingKey },
  };
  const htlcs = vector.htlc_ids.map((id) => ({
    id,
    offerer: params.htlcs[id].direction === 'local->remote' ? 'holder' : 'counterparty',
    amount: BigInt(params.htlcs[id].amount_msat),
    paymentHash: params.htlcs[id].payment_hash,
    cltvExpiry: params.htlcs[id].expiry,
  }));
  const balances = { holder: BigInt(vector.to_local_msat), counterparty: BigInt(vector.to_remote_msat) };
  const point = fromHex(params.local_per_commitment_point);
  const ledger = { balances, htlcs, feerate: vector.local_feerate_per_kw };
  const commitment = buildCommitment({ terms, funding }, 'holder', { number: params.commitment_number, point, ledger });

  const [holder, counterparty] = [local, remote].map((signer) => signFundingSpend(signer, funding, commitment.tx));
  expect(derOf(counterparty)).toBe(vector.remote_signature);
  expect(hexOf(withFundingWitness(funding, commitment.tx, { holder, counterparty }))).toBe(vector.commit_tx);
  expect(commitmentNumberOf(terms, commitment.tx)).toBe(params.commitment_number);

  const key = { kind: 'htlc', commitmentPoint: point };
  const secondStage = secondStageInputs(terms, commitment).map((input, i) => {
    const { htlc, witnessScript } = commitment.htlcOutputs[i];
    const other = signInput(remote, key, input);
    const owner = signInput(local, key, { ...input, sighashType: 1 });
    const preimage = htlc.offerer === 'holder' ? undefined : fromHex(params.htlcs[htlc.id].payment_preimage);
    const witness = secondStageWitness(witnessScript, { owner, other, otherSighashType: input.sighashType }, preimage);
    return { remote_signature: derOf(other), tx: hexOf(withWitness(input.tx, 0, witness)) };
  });
  expect(vector.htlc_txs).toMatchObject(secondStage);
}

for (const [format, file] of [
  ['staticRemoteKey', 'bolt03/commitment-static-remotekey.json'],
  ['anchors', 'bolt03/commitment-anchors.json'],
]) {
  describeVectors(file, ({ params, cases }) => {
    test.each(cases)('$name', (vector) => checkCommitment(format, params, vector));
  });
}

describeVectors('bolt03/funding-tx.json', (vector) => {
  test('the funding output is the same from either side', () => {
    const tx = decode(transaction, fromHex(vector.funding_tx));
    expect(txidOf(tx)).toBe(vector.funding_txid);
    const keys = [vector.local_funding_pubkey, vector.remote_funding_pubkey].map((key) => fromHex(key));
    for (const [holder, counterparty] of [keys, keys.toReversed()]) {
      const output = fundingOutput({ amount: BigInt(vector.funding_satoshis), keys: { holder, counterparty } });
      expect(output).toEqual(tx.outputs[vector.funding_output_index]);
    }
  });
});
