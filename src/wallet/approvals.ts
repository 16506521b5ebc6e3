import type { Environment } from '../node/ports/environment.ts';
import { toHex } from '../values/bytes.ts';
import { LeydenError } from '../values/errors.ts';
import type { PaymentId, Txid } from '../values/ids.ts';
import type { Claimed, LoggedIn } from './api.ts';

/** Long enough to check an address with care, and short enough that the fee is still about right. */
const REVIEW_LIFE_MS = 10 * 60 * 1000;
/** A screen may review again at every keystroke. Beyond this many, the oldest is forgotten. */
const MAX_REVIEWS = 256;

/** A payment is given by its id. */
export type Outcome = PaymentId | Txid | Claimed | LoggedIn;

interface Approval {
  readonly expiresAt: number;
  readonly act: () => Promise<Outcome>;
  outcome?: Promise<Outcome>;
}

/** Remembers what each review would do, so that what is done is what the person saw. */
export class Approvals {
  readonly #environment: Environment;
  readonly #approvals = new Map<string, Approval>();

  constructor(environment: Environment) {
    this.#environment = environment;
  }

  /** Returns the review's id. */
  remember(act: Approval['act']): string {
    const { clock, entropy } = this.#environment;
    const id = toHex(entropy(16));
    this.#approvals.set(id, { expiresAt: clock.now() + REVIEW_LIFE_MS, act });
    const [oldest] = this.#approvals.keys();
    if (oldest && this.#approvals.size > MAX_REVIEWS) this.#approvals.delete(oldest);
    return id;
  }

  /** A second call, such as a double tap, gets the first one's outcome. After a refusal it tries again. */
  async carryOut(reviewId: string): Promise<Outcome> {
    const approval = this.#approvals.get(reviewId);
    if (!approval || (!approval.outcome && this.#environment.clock.now() > approval.expiresAt)) {
      throw new LeydenError(
        'expired',
        'This review is out of date. Check the activity, then review the payment again.',
      );
    }
    approval.outcome ??= approval.act();
    try {
      return await approval.outcome;
    } catch (error) {
      approval.outcome = undefined;
      throw error;
    }
  }
}
