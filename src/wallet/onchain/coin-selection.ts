import { dustThreshold } from '../../bitcoin/script.ts';
import { formatOutpoint, type TxOutput } from '../../bitcoin/transaction.ts';
import { type FeeratePerKw, greatest, type Sat, sat, total } from '../../values/amounts.ts';
import { LeydenError } from '../../values/errors.ts';
import type { WalletCoin } from './ledger.ts';

/** 41 bytes, and a witness with a key and the longest low-S signature. */
const INPUT_WEIGHT = 4 * 41 + 108;

/** Keeps a transaction below the 400,000 weight units that nodes relay. */
export const MAX_INPUTS = 1400;

export interface Selection {
  readonly coins: readonly WalletCoin[];
  /** Those that were asked for, followed by the change if there is any. */
  readonly outputs: readonly TxOutput[];
  readonly fee: Sat;
}

const countSize = (count: number): number => (count < 0xfd ? 1 : 3);
const formatSat = (amount: bigint): string => `${amount.toLocaleString('en-US')} sat`;

/** Rounds up to whole virtual bytes and whole satoshis, so that the rate is never missed. */
export function feeOf(inputs: number, outputs: readonly TxOutput[], feerate: FeeratePerKw): Sat {
  const outputBytes = outputs.reduce((sum, { script }) => sum + 8 + countSize(script.length) + script.length, 0);
  const weight = 4 * (8 + countSize(inputs) + countSize(outputs.length) + outputBytes) + 2 + inputs * INPUT_WEIGHT;
  return sat(Math.ceil((Math.ceil(weight / 4) * feerate) / 250));
}

/** Whether the wallet may choose the coin by itself, and count it towards the reserve. */
export const isFree = ({ state, isFrozen }: WalletCoin): boolean => state !== 'waiting' && !isFrozen;

/** The coins that are free and are worth more than it costs to spend them, largest first. */
export const worthSpending = (coins: readonly WalletCoin[], feerate: FeeratePerKw): WalletCoin[] =>
  coins
    .filter((coin) => isFree(coin) && coin.amount > (INPUT_WEIGHT * feerate) / 1000)
    .sort((a, b) => Number(b.amount - a.amount));

function tooManyCoins(): LeydenError {
  return new LeydenError('invalidAmount', `This takes more than ${MAX_INPUTS} coins. Send it in smaller parts.`);
}

export function insufficientFunds(missing: bigint, coins: readonly WalletCoin[], reserve: Sat): LeydenError {
  const kept = reserve > 0n ? ` A reserve of ${formatSat(reserve)} stays in it, for the fees of closing channels.` : '';
  const frozen = total(coins.filter(({ isFrozen }) => isFrozen));
  const aside = frozen > 0n ? ` ${formatSat(frozen)} is frozen.` : '';
  const waiting = total(coins.filter(({ state, isFrozen }) => state === 'waiting' && !isFrozen));
  const wayOut =
    waiting > 0n ? `${formatSat(waiting)} more can be spent once confirmed.` : 'Add funds, or lower the amount.';
  return new LeydenError(
    'insufficientFunds',
    `The on-chain balance is ${formatSat(missing)} short, fee included.${kept}${aside} ${wayOut}`,
  );
}

function tooFewPicked(missing: bigint): LeydenError {
  const sentence = `The chosen coins are ${formatSat(missing)} short, fee included. Choose more of them.`;
  return new LeydenError('insufficientFunds', sentence);
}

/** The coins with these names. Throws `invalidArgument` unless there is one at least, and each can be spent now. */
export function pickCoins(coins: readonly WalletCoin[], outpoints: readonly string[]): WalletCoin[] {
  if (outpoints.length === 0) {
    throw new LeydenError('invalidArgument', 'Choose at least one coin, or leave the choice to the wallet.');
  }
  const byName = new Map(coins.map((coin) => [formatOutpoint(coin.outpoint), coin]));
  return [...new Set(outpoints)].map((name) => {
    const coin = byName.get(name);
    if (coin && coin.state !== 'waiting') return coin;
    const why = coin ? 'cannot be spent until it confirms' : 'is spent, or is not in this wallet';
    throw new LeydenError('invalidArgument', `A chosen coin ${why}. Choose others.`);
  });
}

/** Throws `insufficientFunds` unless the free coins cover both `cost` and the reserve. */
export function checkReserve(coins: readonly WalletCoin[], cost: Sat, reserve: Sat): void {
  const missing = cost + reserve - total(coins.filter(isFree));
  if (missing > 0n) throw insufficientFunds(missing, coins, reserve);
}

/**
 * Chooses coins to pay `outputs`: confirmed ones if they are enough, and then the smallest that is enough alone, or
 * else the fewest. Change that would be dust goes to the fee. The change and the other coins must come to `reserve`.
 * With `picked`, it spends exactly those. Throws `insufficientFunds` or `invalidAmount`.
 */
export function selectCoins(
  coins: readonly WalletCoin[],
  outputs: readonly TxOutput[],
  changeScript: Uint8Array,
  feerate: FeeratePerKw,
  reserve: Sat = sat(0),
  picked?: readonly WalletCoin[],
): Selection {
  for (const { amount, script } of outputs) {
    if (amount >= dustThreshold(script)) continue;
    const message = `The least that can be sent to this address is ${formatSat(dustThreshold(script))}.`;
    throw new LeydenError('invalidAmount', message);
  }
  const needed = (inputs: number): bigint => total(outputs) + feeOf(inputs, outputs, feerate);
  const choose = (candidates: readonly WalletCoin[]): readonly WalletCoin[] | undefined => {
    const alone = candidates.findLast(({ amount }) => amount >= needed(1));
    if (alone) return [alone];
    let sum = 0n;
    for (const [i, { amount }] of candidates.entries()) {
      sum += amount;
      if (sum >= needed(i + 1)) return candidates.slice(0, i + 1);
    }
    return undefined;
  };

  const usable = worthSpending(coins, feerate);
  if (picked && total(picked) < needed(picked.length)) throw tooFewPicked(needed(picked.length) - total(picked));
  const chosen = picked ?? choose(usable.filter(({ state }) => state === 'confirmed')) ?? choose(usable);
  const shortWithChange = (inputs: number, available: Sat): bigint => {
    const kept = reserve > 0n ? [{ script: changeScript, amount: reserve }] : [];
    return total([...outputs, ...kept]) + feeOf(inputs, [...outputs, ...kept], feerate) - available;
  };
  if (!chosen) throw insufficientFunds(shortWithChange(Math.max(1, usable.length), total(usable)), coins, reserve);
  if (chosen.length > MAX_INPUTS) throw tooManyCoins();

  const surplus = sat(total(chosen) - total(outputs));
  const fee = feeOf(chosen.length, [...outputs, { script: changeScript, amount: surplus }], feerate);
  const change = { script: changeScript, amount: sat(surplus - fee) };
  const selection =
    change.amount < dustThreshold(changeScript)
      ? { coins: chosen, outputs, fee: surplus }
      : { coins: chosen, outputs: [...outputs, change], fee };
  checkReserve(coins, sat(total(outputs) + selection.fee), reserve);
  return selection;
}

/** Pays every coin that is worth spending to `script`, less the fee and a `reserve` output. Throws as `selectCoins` does. */
export function selectAll(
  coins: readonly WalletCoin[],
  script: Uint8Array,
  feerate: FeeratePerKw,
  reserve?: TxOutput,
): Selection {
  const kept = reserve && reserve.amount > 0n ? [reserve] : [];
  const usable = worthSpending(coins, feerate);
  if (usable.length > MAX_INPUTS) throw tooManyCoins();
  const fee = feeOf(Math.max(1, usable.length), [{ script, amount: total(usable) }, ...kept], feerate);
  const amount = sat(total(usable) - total(kept) - fee);
  if (amount < dustThreshold(script)) throw insufficientFunds(dustThreshold(script) - amount, coins, total(kept));
  return { coins: usable, outputs: [{ script, amount }, ...kept], fee };
}

/** Pays all of `picked` to `script`, less the fee and whatever part of the `reserve` the other coins do not cover. */
export function selectAllOf(
  coins: readonly WalletCoin[],
  picked: readonly WalletCoin[],
  script: Uint8Array,
  feerate: FeeratePerKw,
  reserve: TxOutput,
): Selection {
  if (picked.length > MAX_INPUTS) throw tooManyCoins();
  const others = total(coins.filter(isFree)) - total(picked);
  const uncovered = sat(reserve.amount - others);
  const kept = uncovered > 0n ? [{ ...reserve, amount: greatest(uncovered, dustThreshold(reserve.script)) }] : [];
  const fee = feeOf(picked.length, [{ script, amount: total(picked) }, ...kept], feerate);
  const amount = sat(total(picked) - total(kept) - fee);
  if (amount < dustThreshold(script)) throw tooFewPicked(dustThreshold(script) - amount);
  return { coins: picked, outputs: [{ script, amount }, ...kept], fee };
}
