import { describe, expect, test } from 'vitest';
import { FORMATS, monitorOf } from '../../../test/closing-stories.ts';
import { aliceAndBob } from '../../../test/node-network.ts';
import { spending, txidOf } from '../../bitcoin/transaction.ts';
import { publicKey } from '../../crypto/index.ts';
import { decode, encode } from '../../wire/codec.ts';
import { paymentHashOf } from '../forwarding/preimage.ts';
import { buildCommitment } from '../transactions/commitment.ts';
import { applyUpdate } from './apply-update.ts';
import { enforceDeadlines, transactionConfirmed, transactionSeen } from './chain-events.ts';
import { claimsOf, fulfilledOffers, holderStake, returnedOffers } from './duties.ts';
import { withoutConfirmed, withRecalled } from './facts.ts';
import { storedMonitor } from './records.ts';

const PREIMAGE = new Uint8Array(32).fill(7);
const SECRET = new Uint8Array(32).fill(9);

const htlc = (offerer, id, cltvExpiry = 500) => ({
  offerer,
  id,
  amount: 20_000_000n,
  paymentHash: paymentHashOf(PREIMAGE),
  cltvExpiry,
});

/** A real channel's monitor, with these HTLCs in our commitment and in each of the counterparty's. */
async function monitorWith(options, ours, ...theirs) {
  const { alice, channelId } = await aliceAndBob(options);
  const monitor = await monitorOf(alice, channelId);
  const { holderCommitment } = monitor;
  const ledger = (htlcs) => ({ ...holderCommitment.ledger, htlcs });
  const htlcSignatures = ours.map(() => holderCommitment.signature);
  return {
    ...monitor,
    holderCommitment: { ...holderCommitment, ledger: ledger(ours), htlcSignatures },
    counterpartyCommitments: theirs.map((htlcs, number) => ({
      number,
      point: publicKey(SECRET),
      ledger: ledger(htlcs),
    })),
  };
}

const updated = (monitor, change) => applyUpdate(monitor, { id: monitor.updateId + 1, changes: [change] });

const confirm = (monitor, tx, height) =>
  transactionConfirmed(monitor, { tx, height, index: 1, blockHash: String(height).padStart(64, '0') });

function sweep(monitor, parent, index, witness = []) {
  const input = { ...spending({ txid: txidOf(parent), index }, 1), witness };
  return { version: 2, inputs: [input], outputs: [{ amount: 19_000n, script: monitor.destination }], locktime: 0 };
}

const idsOf = (resolutions) => resolutions.map(({ htlc: { id } }) => id);

describe.each(FORMATS)('with $format', ({ options }) => {
  test.each(['valid', 'revoked'])('two identical offers in a %s commitment fail one at a time', async (kind) => {
    const offers = [htlc('holder', 0), htlc('holder', 1)];
    let monitor = await monitorWith(options, offers, offers, offers);
    const { tx, htlcOutputs } = buildCommitment(monitor, 'counterparty', monitor.counterpartyCommitments[0]);
    if (kind === 'revoked') {
      const after = updated(monitor, { kind: 'revocation', secret: SECRET });
      monitor = withRecalled(after.monitor, after.revoked[0]);
    }
    const timeout = sweep(monitor, tx, htlcOutputs[1].index);
    monitor = confirm(confirm(monitor, tx, 400), timeout, 501);
    expect([505, 506].map((height) => idsOf(returnedOffers(monitor, height)))).toEqual([[], [1]]);
    expect(claimsOf(monitor, 506).filter((claim) => 'cltvExpiry' in claim)).toMatchObject([
      { outpoint: { index: htlcOutputs[0].index } },
    ]);
    expect(decode(storedMonitor, encode(storedMonitor, monitor))).toEqual(monitor);

    // A preimage outlasts the transaction that brought it, and settles every offer with its hash.
    monitor = transactionSeen(monitor, sweep(monitor, tx, htlcOutputs[0].index, [SECRET, PREIMAGE]));
    expect(returnedOffers(monitor, 506)).toEqual([]);
    monitor = withoutConfirmed(withoutConfirmed(monitor, txidOf(timeout)), txidOf(tx));
    expect(idsOf(fulfilledOffers(monitor))).toEqual([0, 1]);
  });

  test('a preimage claims the HTLC that is irrevocable, and not a newer one with its hash', async () => {
    const [paid, probe] = [htlc('counterparty', 0), htlc('counterparty', 1, 100)];
    let monitor = await monitorWith(options, [paid, probe], [paid], [probe]);
    monitor = updated(monitor, { kind: 'preimage', preimage: PREIMAGE }).monitor;
    expect([463, 464].map((height) => enforceDeadlines(monitor, height).ending)).toEqual([undefined, 'broadcast']);
    const { tx } = buildCommitment(monitor, 'holder', monitor.holderCommitment);
    const htlcClaims = claimsOf(confirm(monitor, tx, 90), 90).filter(({ kind }) => kind === 'holderHtlc');
    expect(htlcClaims).toMatchObject([{ cltvExpiry: 500, preimage: PREIMAGE }]);
  });

  test('a fulfilled HTLC that only our commitment still holds is claimed', async () => {
    const paid = htlc('counterparty', 0);
    let monitor = await monitorWith(options, [paid], [paid], []);
    monitor = updated(monitor, { kind: 'preimage', preimage: PREIMAGE }).monitor;
    monitor = updated(monitor, { kind: 'revocation', secret: SECRET }).monitor;
    expect(claimsOf(enforceDeadlines(monitor, 464), 464)).toMatchObject([{ kind: 'commitment', htlcDeadline: 500 }]);
  });

  test("a fulfilled HTLC that only the peer's commitment still holds gives ours a deadline", async () => {
    const paid = htlc('counterparty', 0);
    let monitor = await monitorWith(options, [], [paid], []);
    monitor = updated(monitor, { kind: 'preimage', preimage: PREIMAGE }).monitor;
    const [claim] = claimsOf(enforceDeadlines(monitor, 464), 464);
    expect(claim).toMatchObject({ htlcDeadline: 500, inHtlcs: 20_000n, atStake: holderStake(monitor).balance });
  });

  test('a commitment that is revoked after it has confirmed is punished, HTLCs and all', async () => {
    const offer = htlc('holder', 0);
    let monitor = await monitorWith(options, [offer], [offer], []);
    monitor = confirm(monitor, buildCommitment(monitor, 'counterparty', monitor.counterpartyCommitments[0]).tx, 400);
    const kinds = () => claimsOf(monitor, 400).map(({ kind }) => kind);
    expect(kinds()).toEqual(['remoteBalance', 'counterpartyHtlc']);
    monitor = updated(monitor, { kind: 'revocation', secret: SECRET }).monitor;
    expect(kinds()).toEqual(['remoteBalance', 'revokedBalance', 'revokedHtlc']);
  });
});
