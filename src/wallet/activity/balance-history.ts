import { msat, toMsat } from '../../values/amounts.ts';
import type { Activity, Wallet } from '../api.ts';
import type { BalanceHistory, BalancePeriod } from './api.ts';

/** How far back the chart reads, so that it costs the same however long the history is. */
export const MAX_ENTRIES = 2000;
const POINTS = 61;
const DAY_MS = 86_400_000;
const SPANS = { day: DAY_MS, month: 30 * DAY_MS, all: Infinity };

type Source = Pick<Wallet, 'activity' | 'balances' | 'status'>;

interface Change {
  readonly id: string;
  readonly time: number;
  readonly by: bigint;
  readonly isPending: boolean;
  /** It moved money between the chain and a channel, at a cost that the activity may not show in full. */
  readonly isTransfer: boolean;
}

function changeOf({ id, kind, direction, status, amount, fee, createdAt }: Activity): Change {
  const isTransfer = kind === 'channelOpen' || kind === 'channelClose' || kind === 'channelSweep';
  const counts = status === 'succeeded' || (status === 'pending' && (kind !== 'lightning' || direction === 'sent'));
  const moved = isTransfer ? 0n : amount;
  const by = direction === 'sent' ? -moved - fee : moved;
  return { id, time: createdAt, by: counts ? by : 0n, isPending: status === 'pending', isTransfer };
}

/**
 * A wallet starts empty. So what a whole history leaves unexplained (a gift to the peer on opening, a closing fee) is
 * shared among the transfers, where such things happen.
 */
function reconciled(changes: readonly Change[], total: bigint): readonly Change[] {
  const unexplained = changes.reduce((rest, { by }) => rest - by, total);
  const transfers = BigInt(changes.filter(({ isTransfer }) => isTransfer).length);
  return changes.map((change) => (change.isTransfer ? { ...change, by: change.by + unexplained / transfers } : change));
}

/** Works the balance of the past out from today's, by undoing the activity. Nothing is stored for it. */
export function balanceHistory(wallet: Source, now: () => number): (period?: BalancePeriod) => Promise<BalanceHistory> {
  /** The changes, newest first, that are older than everything pending. */
  let settled: readonly Change[] = [];

  /** One more than `MAX_ENTRIES`, if there are that many. */
  async function read(): Promise<Change[]> {
    const known = settled;
    const fresh: Change[] = [];
    let token: string | undefined;
    do {
      const page = await wallet.activity({ limit: token ? 250 : 5, token });
      for (const item of page.items) {
        if (item.id === known[0]?.id) return [...fresh, ...known].slice(0, MAX_ENTRIES + 1);
        fresh.push(changeOf(item));
      }
      token = page.next;
    } while (token !== undefined && fresh.length <= MAX_ENTRIES);
    return fresh.slice(0, MAX_ENTRIES + 1);
  }

  return async (period = 'all') => {
    // While the wallet catches up, it may find transactions that belong further back.
    const { synced } = wallet.status();
    if (!synced) settled = [];
    const recent = await read();
    if (synced) settled = recent.slice(recent.findLastIndex(({ isPending }) => isPending) + 1);
    const oldest = recent.at(-1);
    if (!oldest) return { points: [], isComplete: true };

    const { lightning, opening, closing, onchainConfirmed, onchainUnconfirmed } = wallet.balances();
    let balance = lightning + opening + closing + toMsat(onchainConfirmed) + toMsat(onchainUnconfirmed);
    const isWhole = recent.length <= MAX_ENTRIES;
    const changes = isWhole ? reconciled(recent, balance) : recent;
    const end = now();
    const age = Math.max(end - oldest.time, POINTS);
    // A whole history begins one step early, with the empty wallet.
    const span = Math.min(SPANS[period], isWhole ? age + Math.ceil(age / (POINTS - 2)) : age);

    let undone = 0;
    const points = Array.from({ length: POINTS }, (_, step) => {
      const time = end - Math.round((span * step) / (POINTS - 1));
      for (let next = changes[undone]; step > 0 && next && next.time > time; next = changes[++undone]) {
        balance -= next.by;
      }
      return { time, balance: msat(balance > 0n ? balance : 0n) };
    });
    return { points: points.reverse(), isComplete: isWhole || SPANS[period] <= age };
  };
}
