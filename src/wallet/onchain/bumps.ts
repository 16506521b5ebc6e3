/**
 * Gets a transaction mined sooner: by replacing it (BIP 125), or by a child that pays for it.
 *
 * A replacement spends every coin that its predecessor spends. So any two versions of a payment share a coin, and
 * whatever a server or a miner does with them, at most one confirms.
 */
import { dustThreshold } from '../../bitcoin/script.ts';
import { formatOutpoint, type Transaction, type TxOutput, weightOf } from '../../bitcoin/transaction.ts';
import { FEERATE_FLOOR, type FeeratePerKw, greatest, type Sat, sat, total } from '../../values/amounts.ts';
import { LeydenError, present } from '../../values/errors.ts';
import type { Txid } from '../../values/ids.ts';
import type { BumpReview } from './api.ts';
import { checkReserve, feeOf, insufficientFunds, MAX_INPUTS, type Selection, worthSpending } from './coin-selection.ts';
import { checkedFeerate } from './feerates.ts';
import type { Ledger, WalletCoin } from './ledger.ts';
import type { StoredPayment, StoredTransaction } from './records.ts';

export interface BumpGround {
  readonly ledger: Ledger;
  /** Those that nothing spends or reserves. */
  readonly coins: readonly WalletCoin[];
  readonly reserve: Sat;
  readonly changeScript: Uint8Array;
  isReserved(txid: Txid): boolean;
}

export interface BumpOrder {
  readonly txid: Txid;
  readonly feerate: FeeratePerKw;
  readonly method?: BumpReview['method'];
  /** A channel is bound to the id of its funding transaction. */
  readonly isFunding?: boolean;
}

export interface Bump {
  readonly order: BumpOrder & { readonly method: BumpReview['method'] };
  /** Its first output is the recipient's. */
  readonly selection: Selection;
  readonly payment: Omit<StoredPayment, 'outputIndex'>;
  /** That of the version that it replaces, so that the payment keeps its place in the history. */
  readonly createdAt?: number;
  readonly currentFeerate?: FeeratePerKw;
  readonly extraFee: Sat;
  readonly reducedAmount?: Sat;
}

type Draft = Omit<Bump, 'order' | 'currentFeerate'>;

/** An unconfirmed transaction of ours, as its replacement needs to know it. */
interface Predecessor extends StoredTransaction {
  readonly txid: Txid;
  readonly payment: StoredPayment;
  readonly coins: readonly WalletCoin[];
  readonly fee: Sat;
}

const refusal = (sentence: string): LeydenError => new LeydenError('invalidArgument', sentence);
const paysEnough = (): LeydenError => refusal('This transaction pays that much already. Choose a higher fee rate.');
const vsizeOf = (tx: Transaction): number => Math.ceil(weightOf(tx) / 4);

/** Unknown unless every input is ours. */
function feePaidBy(tx: Transaction, ledger: Ledger): Sat | undefined {
  const spent = tx.inputs.flatMap(({ outpoint }) => ledger.ownOutput(outpoint) ?? []);
  return spent.length === tx.inputs.length ? sat(total(spent) - total(tx.outputs)) : undefined;
}

/** What the unconfirmed transactions behind these coins lack to reach `feerate`. A miner takes them all or none. */
function arrearsOf(coins: readonly WalletCoin[], feerate: FeeratePerKw, ledger: Ledger): Sat {
  let arrears = 0n;
  const ancestors = new Set(coins.map(({ outpoint }) => outpoint.txid));
  for (const txid of ancestors) {
    const entry = ledger.entry(txid);
    if (!entry || entry.block) continue;
    const owed = sat(Math.ceil((vsizeOf(entry.tx) * feerate) / 250));
    arrears += greatest(sat(0), sat(owed - (feePaidBy(entry.tx, ledger) ?? 0n)));
    for (const { outpoint } of entry.tx.inputs) ancestors.add(outpoint.txid);
  }
  return sat(arrears);
}

/** BIP 125: a replacement pays a higher rate than its predecessor, and for its own relay on top of that one's fee. */
function leastFee({ tx, fee }: Predecessor, inputs: number, outputs: readonly TxOutput[]): Sat {
  const vsize = feeOf(inputs, outputs, 250);
  return greatest(sat(fee + feeOf(inputs, outputs, FEERATE_FLOOR)), sat((fee * vsize) / BigInt(vsizeOf(tx)) + 1n));
}

/**
 * Only a payment of ours may be replaced, and only while nothing is built on it: its child may be another payment, or
 * a channel's funding, and would be void.
 */
function predecessorAt(txid: Txid, { ledger, isReserved }: BumpGround): Predecessor | undefined {
  const entry = ledger.entry(txid);
  const fee = entry && feePaidBy(entry.tx, ledger);
  if (!entry?.payment || fee === undefined || isReserved(txid) || ledger.childrenOf(txid).length > 0) return undefined;
  const coins = entry.tx.inputs.map(
    ({ outpoint }): WalletCoin => ({ ...present(ledger.ownOutput(outpoint), 'our coin'), outpoint, state: 'waiting' }),
  );
  return { ...entry, payment: entry.payment, txid, coins, fee };
}

function successorOf({ txid, payment, createdAt, fee }: Predecessor, selection: Selection): Draft {
  const replacement = { first: payment.replacement?.first ?? txid, previous: txid };
  return { selection, payment: { ...payment, replacement }, createdAt, extraFee: sat(selection.fee - fee) };
}

/** The reserve need not be at hand while the bump waits, but it must be there once that has confirmed. */
function checkLeavesReserve({ coins, reserve }: BumpGround, txid: Txid, extraFee: Sat): void {
  const settled = coins.map(
    (coin): WalletCoin => (coin.outpoint.txid === txid ? { ...coin, state: 'ownChange' } : coin),
  );
  checkReserve(settled, extraFee, reserve);
}

/** A child would spend such a coin. A replacement would take its fee from it, and leave the rest unfrozen. */
function checkNoneFrozen({ coins }: BumpGround, txid: Txid): void {
  if (coins.some(({ outpoint, isFrozen }) => isFrozen && outpoint.txid === txid)) {
    throw refusal('That would spend a frozen coin. Unfreeze it first.');
  }
}

/** The recipient gets the same. The change pays, and if it cannot, confirmed coins join in: BIP 125 allows no others. */
function replace(before: Predecessor, feerate: FeeratePerKw, ground: BumpGround): Draft {
  checkNoneFrozen(ground, before.txid);
  const { tx, payment } = before;
  const paid = present(tx.outputs[payment.outputIndex], "the recipient's output");
  const kept = tx.outputs.filter((output) => output !== paid);
  const arrears = arrearsOf(before.coins, feerate, ground.ledger);
  const owed = (inputs: number, outputs: readonly TxOutput[]) => sat(feeOf(inputs, outputs, feerate) + arrears);
  const feeFor = (inputs: number, outputs: readonly TxOutput[]) =>
    greatest(owed(inputs, outputs), leastFee(before, inputs, outputs));
  if (owed(tx.inputs.length, tx.outputs) <= before.fee) throw paysEnough();

  if (payment.sendsAll) {
    const fee = feeFor(tx.inputs.length, tx.outputs);
    const amount = sat(paid.amount - (fee - before.fee));
    if (amount < dustThreshold(paid.script)) throw feeTakesAll();
    const selection = { coins: before.coins, outputs: [{ ...paid, amount }, ...kept], fee };
    return { ...successorOf(before, selection), reducedAmount: amount };
  }

  const change = kept[0] ?? { script: ground.changeScript, amount: sat(0) };
  const spare = worthSpending(ground.coins, feerate).filter(({ state }) => state === 'confirmed');
  for (let coins = before.coins; ; ) {
    const surplus = sat(total(coins) - paid.amount);
    const missing = feeFor(coins.length, [paid]) - surplus;
    if (missing > 0n) {
      const next = spare.shift();
      if (!next || coins.length >= MAX_INPUTS) throw insufficientFunds(missing, [], sat(0));
      coins = [...coins, next];
      continue;
    }
    const fee = feeFor(coins.length, [paid, change]);
    const outputs = [paid, { ...change, amount: sat(surplus - fee) }];
    const isDust = surplus - fee < dustThreshold(change.script);
    const draft = successorOf(before, isDust ? { coins, outputs: [paid], fee: surplus } : { coins, outputs, fee });
    checkLeavesReserve(ground, before.txid, draft.extraFee);
    return draft;
  }
}

function feeTakesAll(): LeydenError {
  return new LeydenError('insufficientFunds', 'At this rate the fee would take the whole amount. Choose a lower one.');
}

/** The child that an earlier bump gave this transaction. */
function earlierChildOf(txid: Txid, ledger: Ledger): Txid | undefined {
  return ledger.childrenOf(txid).find((child) => ledger.entry(child)?.payment?.speedsUp === txid);
}

/** It spends no other coin, so a parent that never confirms ties up nothing else. A second child replaces the first. */
function addChild(txid: Txid, feerate: FeeratePerKw, ground: BumpGround): Draft {
  const { ledger } = ground;
  const earlier = earlierChildOf(txid, ledger);
  const before = earlier && predecessorAt(earlier, ground);
  const coins = before?.coins ?? ground.coins.filter(({ outpoint }) => outpoint.txid === txid);
  if (coins.length === 0) {
    throw refusal('This transaction leaves no coin that could pay for it. If a later one spent it, speed that up.');
  }
  checkNoneFrozen(ground, before?.txid ?? txid);
  const output = { script: before?.tx.outputs[0]?.script ?? ground.changeScript, amount: total(coins) };
  const arrears = arrearsOf(coins, feerate, ledger);
  const owed = sat(feeOf(coins.length, [output], feerate) + arrears);
  if (before ? owed <= before.fee : arrears === 0n) throw paysEnough();
  const fee = before ? greatest(owed, leastFee(before, coins.length, [output])) : owed;
  if (output.amount - fee < dustThreshold(output.script)) throw feeTakesAll();

  const selection = { coins, outputs: [{ ...output, amount: sat(output.amount - fee) }], fee };
  const draft = before ? successorOf(before, selection) : { selection, payment: { speedsUp: txid }, extraFee: fee };
  // Money that is only arriving pays for itself, and is no part of the reserve yet.
  const isOurs = feePaidBy(present(ledger.entry(txid), 'the parent').tx, ledger) !== undefined;
  if (isOurs) checkLeavesReserve(ground, before?.txid ?? txid, draft.extraFee);
  return draft;
}

/** Of the transaction together with the child that pays for it. */
function rateOf(txid: Txid, ledger: Ledger): { readonly feerate: FeeratePerKw; readonly isKnown: boolean } {
  const txs = [txid, earlierChildOf(txid, ledger)].flatMap((each) => (each && ledger.entry(each)?.tx) ?? []);
  const fees = txs.map((tx) => feePaidBy(tx, ledger));
  const paid = fees.reduce((sum, fee) => sum + Number(fee ?? 0n), 0);
  const vsize = txs.reduce((sum, tx) => sum + vsizeOf(tx), 0);
  return { feerate: Math.round((paid * 250) / Math.max(1, vsize)), isKnown: !fees.includes(undefined) };
}

/** A rate that is worth a bump: a quarter more than it pays now, and at least 1 sat/vB more. */
export function stepUp({ ledger }: BumpGround, txid: Txid): FeeratePerKw {
  const { feerate } = rateOf(txid, ledger);
  return Math.ceil(Math.max(feerate * 1.25, Math.max(feerate, 250) + 250) / 25) * 25;
}

/** Throws `invalidArgument` with the reason, or `insufficientFunds`. */
export function planBump(ground: BumpGround, wanted: BumpOrder): Bump {
  const { ledger } = ground;
  const { txid, isFunding } = wanted;
  const feerate = checkedFeerate(wanted.feerate);
  const entry = ledger.entry(txid);
  if (entry?.block) throw refusal('This transaction has been mined already.');
  if (!entry || !ledger.stands(txid)) throw refusal('Another transaction has taken the place of this one.');

  const before = isFunding || entry.payment?.speedsUp ? undefined : predecessorAt(txid, ground);
  const method = wanted.method ?? (before ? 'replace' : 'child');
  if (method === 'replace' && !before) {
    throw refusal(
      'Only a payment of this wallet with nothing built on it can be replaced, and never the funding of a channel. Give it a child instead.',
    );
  }
  if (method === 'child' && !entry.seen)
    throw refusal('The server does not have this transaction yet. Try again later.');
  const draft = before && method === 'replace' ? replace(before, feerate, ground) : addChild(txid, feerate, ground);
  const current = rateOf(txid, ledger);
  return {
    ...draft,
    order: { ...wanted, feerate, method },
    currentFeerate: current.isKnown ? current.feerate : undefined,
  };
}

/** Works a bump out again as things stand. Throws `expired` unless it would still do just what was reviewed. */
export function replan(ground: BumpGround, reviewed: Bump): Bump {
  const essenceOf = ({ selection: { coins, fee }, payment }: Bump) =>
    [fee, payment.replacement?.previous, ...coins.map(({ outpoint }) => formatOutpoint(outpoint))].join();
  try {
    const bump = planBump(ground, reviewed.order);
    if (essenceOf(bump) === essenceOf(reviewed)) return bump;
  } catch (error) {
    if (!(error instanceof LeydenError)) throw error;
  }
  throw new LeydenError(
    'expired',
    'This transaction has changed since the review, or has been mined. Look at it again.',
  );
}
