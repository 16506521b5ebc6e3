/** What a row of the API's table says. */
import type { Environment } from '../../node/ports/environment.ts';
import type { Grant } from '../../wallet/access/grant.ts';
import type { Spending } from '../../wallet/access/spending.ts';
import type { Wallet } from '../../wallet/api.ts';
import type { PeerUrls } from '../addresses.ts';
import type { EventStreams } from './event-streams.ts';
import type { Fields, ValuesOf } from './fields.ts';
import type { KeyRing } from './keys/key-ring.ts';

/** One request, whose signature and permission have been checked. */
export interface Call {
  readonly wallet: Wallet;
  readonly node: Wallet['node'];
  readonly environment: Environment;
  readonly ring: KeyRing;
  readonly spending: Spending;
  readonly streams: EventStreams;
  readonly peerUrls?: PeerUrls;
  /** The name by which the caller knows this machine. */
  readonly hostname: string;
  /** The caller's key. */
  readonly grant: Grant;
  /** Aborts when the caller has gone, or the API closes. */
  readonly signal: AbortSignal;
}

/**
 * A signed request for anything but `reads` is accepted once only.
 * - `spends`: it sends money away, and `run` charges the most that this can cost to the caller's budget.
 * - `spendsUnmetered`: it can cost a sum that cannot be reserved beforehand, so a key with a budget is refused.
 */
export type Effect = 'reads' | 'changes' | 'spends' | 'spendsUnmetered';

export interface Endpoint<Request extends Fields = Fields, Reply extends Fields | 'events' = Fields | 'events'> {
  /** For the reference, in Markdown. */
  readonly summary: string;
  readonly effect: Effect;
  /** By default a key needs the permission that has the endpoint's name. */
  readonly access?: 'anyKey' | 'admin';
  readonly request: Request;
  readonly reply: Reply;
  run(request: ValuesOf<Request>, call: Call): Result<Reply> | Promise<Result<Reply>>;
}

type Result<Reply> = Reply extends Fields ? ValuesOf<Reply> : Response;

/** Ties the types of `run` to the declared fields. */
export const endpoint = <Request extends Fields, Reply extends Fields | 'events'>(
  row: Endpoint<Request, Reply>,
): Endpoint<Request, Reply> => row;
