import { UNECONOMIC } from '../world/assumptions.ts';
import { gainsAlong } from '../world/payments.ts';
import type { SimulatedNode } from '../world/simulated-node.ts';
import { ANCHOR, type Closing, isDust } from './closings.ts';
import { type Outcome, sum, walletBalance } from './outcome.ts';

/** One line of a node's account, in msat. */
interface Entry {
  readonly what: string;
  readonly least: bigint;
  readonly most: bigint;
}

const exactly = (what: string, amount: bigint): Entry => ({ what, least: amount, most: amount });

function* offChain(outcome: Outcome, node: SimulatedNode): Iterable<Entry> {
  for (const { channel } of outcome.closings) {
    if (channel.funder === node) yield exactly('gifts', -channel.push);
    if (channel.fundee === node) yield exactly('gifts', channel.push);
  }
  for (const { payment, settled, unpaid } of outcome.settlements) {
    const { path, parts } = payment;
    if (!path.includes(node)) continue;
    const gainFrom = (some) => sum(some.map(({ delivered }) => gainsAlong(path, delivered)[path.indexOf(node)]));
    yield exactly('payments', gainFrom(settled));
    // The halves of an odd amount cost the same fee, so if only one was paid for, the record does not say which.
    const hasTwin = ({ delivered, fee }) =>
      parts.some((part) => !settled.includes(part) && part.fee === fee && part.delivered === delivered - 1n);
    if (unpaid > 0n && node === path[0]) {
      yield { what: 'the smaller half', least: 0n, most: BigInt(settled.filter(hasTwin).length) };
    }
    // The payee took what the payer gave up, which the check of payments allows only past dust or a cheat.
    if (unpaid === 0n || node === path[0]) continue;
    const most = node === path.at(-1) ? unpaid : gainFrom(parts) - gainFrom(settled);
    yield { what: 'half-made payments', least: 0n, most };
  }
}

/** The victim is due at least its own money, less whatever of the channel no transaction could bring home. */
function* punishment({ channel, fee, tx }: Closing): Iterable<Entry> {
  const lost = fee + sum(tx.outputs.map(({ amount }) => amount).filter((amount) => amount < UNECONOMIC));
  yield { what: 'punishment', least: -1000n * lost, most: 1000n * channel.capacity };
}

function* closingCosts(outcome: Outcome, closing: Closing, node: SimulatedNode): Iterable<Entry> {
  const { chain, books } = outcome.world;
  const { txid, tx, shares, htlcs } = closing;
  const share = shares.find((each) => each.node === node);
  if (!share) return;
  if (closing.kind === 'revoked') return yield* punishment(closing);

  yield exactly('closing fees', 1000n * share.paid - share.balance);
  if (share.index !== undefined && share.paid < UNECONOMIC && !chain.spender({ txid, index: share.index })) {
    yield exactly('dust', -1000n * share.paid);
  }
  for (const [index, { amount }] of tx.outputs.entries()) {
    const isTaken = amount === ANCHOR && books.authors.get(chain.spender({ txid, index })?.txid) === node;
    if (isTaken) yield exactly('anchors', 1000n * ANCHOR);
  }
  for (const htlc of htlcs) {
    const { amount, taker } = htlc;
    const { settled, unpaid } = outcome.settlements.find(({ payment }) => payment.paymentHash === htlc.paymentHash);
    const rightful = settled.length > 0 ? htlc.receiver : htlc.offerer;
    // Which end bears it depends on whether the preimage crossed before the close, which the chain does not show.
    const isDisputed = taker !== rightful || (node === htlc.receiver && unpaid > 0n);
    if (isDust(htlc) && isDisputed) yield { what: 'dust HTLCs', least: -amount, most: taker === node ? amount : 0n };
    else if (taker === node) yield exactly('rounding', -(amount % 1000n));
  }
}

function* ownTransactions({ world, transactions, closings, unspent }: Outcome, node: SimulatedNode): Iterable<Entry> {
  const isOwn = (txid) => world.books.authors.get(txid) === node && !closings.some((closing) => closing.txid === txid);
  for (const { txid, fee } of transactions) if (isOwn(txid)) yield exactly('own transactions', -1000n * fee);
  for (const { outpoint, amount, owner } of unspent) {
    if (!owner && amount < UNECONOMIC && isOwn(outpoint.txid)) yield exactly('dust', -1000n * amount);
  }
}

/** What a cheat's HTLC transactions burn is lost to the victim, who would otherwise have had it. */
function* burntByCheat({ world, transactions, closings, unspent }: Outcome, node: SimulatedNode): Iterable<Entry> {
  const revoked = closings.find(({ kind, shares }) => kind === 'revoked' && shares.some((each) => each.node === node));
  for (const { txid, tx, fee } of transactions) {
    if (tx.inputs[0].outpoint.txid !== revoked?.txid || !world.books.authors.get(txid).hasCheated) continue;
    const left = unspent.filter(({ outpoint, amount }) => outpoint.txid === txid && amount < UNECONOMIC);
    yield exactly('punishment', -1000n * sum([fee, ...left.map(({ amount }) => amount)]));
  }
}

function describe(entries: readonly Entry[]): string {
  const lines = [...new Set(entries.map(({ what }) => what))].map((what) => {
    const [least, most] = ['least', 'most'].map((end) =>
      sum(entries.filter((e) => e.what === what).map((e) => e[end])),
    );
    return `${what} ${least === most ? least : `${least} to ${most}`}`;
  });
  return lines.join(', ');
}

/** Each honest wallet ends with what the books say, to the millisatoshi unless a dust HTLC or a cheat went on chain. */
export function* honestNodesKeepTheirMoney(outcome: Outcome): Iterable<string> {
  const { world, closings } = outcome;
  for (const { channel, shares } of closings.filter(({ kind }) => kind === 'cooperative')) {
    const shortfalls = shares.filter(({ paid }) => paid > 0n).map(({ balance, paid }) => balance / 1000n - paid);
    if (shortfalls.some((each) => each < 0n) || shortfalls.filter((each) => each > 0n).length > 1) {
      yield `The close of ${channel.name} does not pay out the balances less one side's fee.`;
    }
  }
  for (const node of world.nodes.filter(({ hasCheated }) => !hasCheated)) {
    const entries = [
      exactly('faucet', 1000n * world.books.endowments.get(node)),
      ...offChain(outcome, node),
      ...closings.flatMap((closing) => [...closingCosts(outcome, closing, node)]),
      ...ownTransactions(outcome, node),
      ...burntByCheat(outcome, node),
    ];
    const actual = 1000n * walletBalance(outcome, node);
    const [least, most] = [sum(entries.map((entry) => entry.least)), sum(entries.map((entry) => entry.most))];
    if (actual < least) yield `${node.name} lacks ${least - actual} msat. Its account: ${describe(entries)}.`;
    if (actual > most) yield `${node.name} has ${actual - most} msat too much. Its account: ${describe(entries)}.`;
  }
}
