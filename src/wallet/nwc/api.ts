/** Nostr Wallet Connect (NIP-47): other apps use the wallet through a relay, each within what it was granted. */
import type { Msat } from '../../values/amounts.ts';
import type { Budget } from '../access/grant.ts';

/** Every connection may also call `get_info` and `get_budget`. */
export type AppMethod =
  | 'get_balance'
  | 'make_invoice'
  /** Finds the connection's own invoices and payments. */
  | 'lookup_invoice'
  /** Shows all the wallet's Lightning payments, and sends notice of each new one. */
  | 'list_transactions'
  | 'pay_invoice'
  | 'pay_keysend';

export interface ConnectedApps {
  /** Oldest first. The wallet's `onChange` tells when to ask again. */
  list(): Promise<AppConnection[]>;
  /**
   * Resolves once the connection is stored and the relay carries it. Whoever has `uri` can use it; the wallet does not
   * keep it. Rejects with `connectionFailed`, having stored nothing, if the relay cannot be used.
   */
  connect(wanted: ConnectionWanted): Promise<{ readonly id: string; readonly uri: string }>;
  /** No payment of the app's starts once this resolves. Those in flight cannot be called back. Harmless to repeat. */
  revoke(id: string): Promise<void>;
}

export interface ConnectionWanted {
  /** For the user's own list. The app is not told. */
  readonly name: string;
  /** A `wss://` or `ws://` URL. The relay sees when messages pass, and can withhold them, but cannot read or forge one. */
  readonly relay: string;
  readonly methods: readonly AppMethod[];
  /** Counts fees, and payments in flight. Without one, an app that may pay can spend every channel's balance. */
  readonly budget?: Budget;
  /** Milliseconds since the epoch. */
  readonly expiresAt?: number;
}

export interface AppConnection extends ConnectionWanted {
  readonly id: string;
  readonly createdAt: number;
  readonly status: 'listening' | 'connecting' | 'expired';
  /** Why the relay cannot be used just now. It may quote the relay. */
  readonly relayProblem?: string;
  /** Fees included, in the budget's current period. */
  readonly spent: Msat;
  /** What is set aside for payments that have not ended. */
  readonly inFlight: Msat;
  readonly remaining?: Msat;
  readonly renewsAt?: number;
}

/** An open WebSocket that carries text. `closed` is called once, and never from inside `send` or `close`. */
export interface RelaySocket {
  listen(listener: { message(text: string): void; closed(reason: string): void }): void;
  send(text: string): void;
  close(): void;
}

export type DialRelay = (url: string) => Promise<RelaySocket>;
