/** How much of the backup server each address may have. Each copy counts by itself, in memory. */
import type { Clock } from '../../node/ports/environment.ts';
import { Admission, type GatewayLimits, type Pass } from '../gateway/admission.ts';
import { VssRefusal } from './refusal.ts';

/** A request counts as a connection does at the gateway. A restore makes thousands, a few at a time. */
const REQUESTS: GatewayLimits = {
  connections: 2_000,
  connectionsPerClient: 64,
  dialsPerMinute: 12_000,
  bytesPerSecond: 4 * 1024 * 1024,
};

/** A burst of ten, and then ten a minute. */
const NEW_USERS: GatewayLimits = { ...REQUESTS, dialsPerMinute: 10 };

const UNLIMITED: Pass = { charge: () => 0, release() {} };

/** This machine: its operator, or a proxy that was not declared and speaks for everyone. `::1` lies in that /64. */
const isLocal = (client: string): boolean => client.startsWith('127.') || client === '0:0:0:0::/64';

export class Pacing {
  readonly #requests: Admission;
  readonly #newUsers: Admission;

  constructor(clock: Clock) {
    this.#requests = new Admission(REQUESTS, clock);
    this.#newUsers = new Admission(NEW_USERS, clock);
  }

  admitRequest(client: string | undefined): Pass {
    return admit(this.#requests, client, 'There are too many requests. Try again in a moment.');
  }

  admitNewUser(client: string | undefined): void {
    admit(this.#newUsers, client, 'Too many new users have come from your address. Try again in a minute.').release();
  }
}

function admit(admission: Admission, client: string | undefined, refusal: string): Pass {
  const pass = client === undefined || isLocal(client) ? UNLIMITED : admission.admit(client);
  if (typeof pass === 'string') throw new VssRefusal('internal', refusal, 429);
  return pass;
}
