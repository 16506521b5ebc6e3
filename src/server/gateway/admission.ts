/** How much of the gateway each client may have. It is all in memory, and no other copy of the server needs it. */
import type { Clock } from '../../node/ports/environment.ts';

export interface GatewayLimits {
  /** Open at once, over all clients. */
  readonly connections: number;
  readonly connectionsPerClient: number;
  /** New connections of one client. A minute's worth may come at once. */
  readonly dialsPerMinute: number;
  /** Of one client, both ways, over all its connections. More is slowed, never dropped. */
  readonly bytesPerSecond: number;
}

/** A wallet has one Electrum connection and a few peers, and a household or an office shares one address. */
export const DEFAULT_LIMITS: GatewayLimits = {
  connections: 1_000,
  connectionsPerClient: 32,
  dialsPerMinute: 60,
  bytesPerSecond: 1024 * 1024,
};

/** So that a wallet's first download of headers is not slowed. */
const BURST_SECONDS = 16;

/** Beyond this many, the client that left longest ago is forgotten. */
export const MAX_ABSENT_CLIENTS = 10_000;

/** A token bucket that may be overdrawn, since bytes are counted after they have arrived. */
class Bucket {
  #tokens: number;
  #refilledAt: number;

  constructor(
    private readonly clock: Clock,
    private readonly perSecond: number,
    private readonly capacity: number,
  ) {
    this.#tokens = capacity;
    this.#refilledAt = clock.now();
  }

  has(tokens: number): boolean {
    this.#refill();
    return this.#tokens >= tokens;
  }

  /** Returns the milliseconds until any debt is paid off. */
  take(tokens: number): number {
    this.#refill();
    this.#tokens -= tokens;
    return Math.max(0, Math.ceil((-this.#tokens * 1000) / this.perSecond));
  }

  #refill(): void {
    const now = this.clock.now();
    const earned = (Math.max(0, now - this.#refilledAt) * this.perSecond) / 1000;
    this.#tokens = Math.min(this.capacity, this.#tokens + earned);
    this.#refilledAt = now;
  }
}

interface Account {
  open: number;
  readonly dials: Bucket;
  readonly bytes: Bucket;
}

/** The right to one connection. */
export interface Pass {
  /** Counts bytes, and returns for how many milliseconds no more may be read. */
  charge(bytes: number): number;
  /** Call it once, when the connection has gone. */
  release(): void;
}

export type Refusal = 'full' | 'tooMany' | 'tooFast';

export class Admission {
  readonly #present = new Map<string, Account>();
  /** Kept so that reconnecting refills nothing. In the order in which they left. */
  readonly #absent = new Map<string, Account>();
  #open = 0;

  constructor(
    private readonly limits: GatewayLimits,
    private readonly clock: Clock,
  ) {}

  get open(): number {
    return this.#open;
  }

  admit(client: string): Pass | Refusal {
    const account = this.#present.get(client) ?? this.#absent.get(client) ?? this.#newAccount();
    if (account.open >= this.limits.connectionsPerClient) return 'tooMany';
    if (!account.dials.has(1)) return 'tooFast';
    if (this.#open >= this.limits.connections) return 'full';
    account.dials.take(1);
    account.open++;
    this.#open++;
    this.#absent.delete(client);
    this.#present.set(client, account);
    return { charge: (bytes) => account.bytes.take(bytes), release: () => this.#release(client, account) };
  }

  #newAccount(): Account {
    const { dialsPerMinute, bytesPerSecond } = this.limits;
    return {
      open: 0,
      dials: new Bucket(this.clock, dialsPerMinute / 60, dialsPerMinute),
      bytes: new Bucket(this.clock, bytesPerSecond, bytesPerSecond * BURST_SECONDS),
    };
  }

  #release(client: string, account: Account): void {
    this.#open--;
    if (--account.open > 0) return;
    this.#present.delete(client);
    this.#absent.set(client, account);
    const [oldest = client] = this.#absent.keys();
    if (this.#absent.size > MAX_ABSENT_CLIENTS) this.#absent.delete(oldest);
  }
}
