import { readValue, type Table } from '../../node/journal.ts';
import type { Clock } from '../../node/ports/environment.ts';
import { listAll, type Store } from '../../node/ports/store.ts';
import { greatest, least, MAX_MONEY, type Msat, msat, toMsat, total } from '../../values/amounts.ts';
import { encode, flag, text, u48 } from '../../wire/codec.ts';
import { amountMsat } from '../../wire/fields.ts';
import { oneOf, record } from '../../wire/record.ts';
import { endOfPeriod, type Grant, RENEWALS, type Renewal } from './grant.ts';
import { WriteQueue } from './write-queue.ts';

export interface Usage {
  /** By payments that ended in this period, fees included. Without a budget that renews, by all. */
  readonly spent: Msat;
  /** The most that the payments under way can still cost, whenever they began. */
  readonly inFlight: Msat;
  /** Absent without a budget. */
  readonly remaining?: Msat;
  /** Milliseconds since the epoch. Absent unless the budget renews. */
  readonly renewsAt?: number;
}

/** Money set aside for a payment whose cost is not known yet. */
export interface Reservation {
  readonly grantId: string;
  readonly amount: Msat;
  readonly renewal: Renewal;
  /** Its key is then no payment id, and the node cannot tell what became of it. */
  readonly isOutright?: true;
}

interface Account {
  readonly spent: Msat;
  /** A time in the period that `spent` is for. It never goes back, so no period can be spent in twice. */
  readonly asOf: number;
}

/** By grant id. */
const ACCOUNTS: Table<Account> = {
  namespace: 'wallet/access/accounts',
  what: 'spending of',
  codec: record({ spent: [0, amountMsat], asOf: [2, u48] }),
};

const RESERVATIONS: Table<Reservation> = {
  namespace: 'wallet/access/reservations',
  what: 'budget reservation',
  codec: record({
    grantId: [0, text],
    amount: [2, amountMsat],
    renewal: [4, oneOf(...RENEWALS)],
    isOutright: [6, flag, 'optional'],
  }),
};

async function loadTable<T>(store: Store, table: Table<T>): Promise<Map<string, T>> {
  const entries = await listAll(store, table.namespace);
  return new Map(entries.map(({ key, value }) => [key, readValue(table, key, value)]));
}

/** What each grant has spent and set aside. Every change is synchronous, and is stored whole by the next `flush`. */
export class Accounts {
  private constructor(
    private readonly writes: WriteQueue,
    private readonly clock: Clock,
    private readonly accounts: Map<string, Account>,
    private readonly reserved: Map<string, Reservation>,
  ) {}

  static async load(store: Store, clock: Clock): Promise<Accounts> {
    const [accounts, reserved] = [await loadTable(store, ACCOUNTS), await loadTable(store, RESERVATIONS)];
    return new Accounts(new WriteQueue(store), clock, accounts, reserved);
  }

  get reservations(): ReadonlyMap<string, Reservation> {
    return this.reserved;
  }

  usage({ id, budget }: Grant): Usage {
    const { spent, asOf } = this.#current(id, budget?.renewal ?? 'never');
    const inFlight = total([...this.reserved.values()].filter(({ grantId }) => grantId === id));
    if (!budget) return { spent, inFlight };
    const remaining = greatest(msat(0), msat(budget.amount - spent - inFlight));
    if (budget.renewal === 'never') return { spent, inFlight, remaining };
    return { spent, inFlight, remaining, renewsAt: endOfPeriod(budget.renewal, asOf) };
  }

  reserve(key: string, reservation: Reservation): void {
    this.#put(RESERVATIONS, this.reserved, key, reservation);
  }

  /** Replaces a reservation by its cost, in the present period. Does nothing if it has gone already. */
  settle(key: string, cost: Msat): void {
    const reservation = this.reserved.get(key);
    if (!reservation) return;
    this.#put(RESERVATIONS, this.reserved, key, undefined);
    if (cost === 0n) return;
    const { grantId, renewal } = reservation;
    const { spent, asOf } = this.#current(grantId, renewal);
    this.#put(ACCOUNTS, this.accounts, grantId, { spent: least(msat(spent + cost), toMsat(MAX_MONEY)), asOf });
  }

  forget(grantId: string): void {
    for (const [key, reservation] of this.reserved) if (reservation.grantId === grantId) this.settle(key, msat(0));
    this.#put(ACCOUNTS, this.accounts, grantId, undefined);
  }

  flush(): Promise<void> {
    return this.writes.flush();
  }

  #current(grantId: string, renewal: Renewal): Account {
    const now = Math.floor(this.clock.now());
    const account = this.accounts.get(grantId);
    if (!account || now >= endOfPeriod(renewal, account.asOf)) return { spent: msat(0), asOf: now };
    return { spent: account.spent, asOf: Math.max(now, account.asOf) };
  }

  #put<T>(table: Table<T>, memory: Map<string, T>, key: string, value: T | undefined): void {
    this.writes.note(table.namespace, key, value && encode(table.codec, value));
    if (value) memory.set(key, value);
    else memory.delete(key);
  }
}
