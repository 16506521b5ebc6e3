import type { Environment } from '../node/ports/environment.ts';
import { toHex } from '../values/bytes.ts';
import { LeydenError } from '../values/errors.ts';
import type { PaymentId, Txid } from '../values/ids.ts';
import type { Claimed, LoggedIn, OnchainReview, OnchainRevision } from './api.ts';

/** Long enough to check an address with care, and short enough that the fee is still about right. */
const REVIEW_LIFE_MS = 10 * 60 * 1000;
/** A screen may review again at every keystroke. Beyond this many, the oldest is forgotten. */
const MAX_REVIEWS = 256;

/** A payment is given by its id. */
export type Outcome = PaymentId | Txid | Claimed | LoggedIn;

interface Approval {
  readonly expiresAt: number;
  readonly act: () => Promise<Outcome>;
  readonly revise?: (revision: OnchainRevision) => OnchainReview;
  outcome?: Promise<Outcome>;
}

const outOfDate = (): LeydenError =>
  new LeydenError('expired', 'This review is out of date. Check the activity, then review the payment again.');

/** Remembers what each review would do, so that what is done is what the person saw. */
export class Approvals {
  readonly #environment: Environment;
  readonly #approvals = new Map<string, Approval>();

  constructor(environment: Environment) {
    this.#environment = environment;
  }

  /** Returns the review's id. */
  remember(act: Approval['act'], revise?: Approval['revise']): string {
    const { clock, entropy } = this.#environment;
    const id = toHex(entropy(16));
    this.#approvals.set(id, { expiresAt: clock.now() + REVIEW_LIFE_MS, act, revise });
    const [oldest] = this.#approvals.keys();
    if (oldest && this.#approvals.size > MAX_REVIEWS) this.#approvals.delete(oldest);
    return id;
  }

  /** The new review takes the place of the old, so that only one of them can be sent. A refusal leaves the old. */
  revise(reviewId: string, revision: OnchainRevision): OnchainReview {
    const approval = this.#approvals.get(reviewId);
    if (!approval || approval.outcome || this.#environment.clock.now() > approval.expiresAt) throw outOfDate();
    if (!approval.revise)
      throw new LeydenError('invalidArgument', 'Only an on-chain payment has a fee rate and coins.');
    const revised = approval.revise(revision);
    this.#approvals.delete(reviewId);
    return revised;
  }

  /** A second call, such as a double tap, gets the first one's outcome. After a refusal it tries again. */
  async carryOut(reviewId: string): Promise<Outcome> {
    const approval = this.#approvals.get(reviewId);
    if (!approval || (!approval.outcome && this.#environment.clock.now() > approval.expiresAt)) throw outOfDate();
    approval.outcome ??= approval.act();
    try {
      return await approval.outcome;
    } catch (error) {
      approval.outcome = undefined;
      throw error;
    }
  }
}
