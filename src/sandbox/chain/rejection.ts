import { LeydenError } from '../../values/errors.ts';

/** A transaction that the chain refuses. `reason` is Bitcoin Core's word for it, which clients match on. */
export class Rejection extends LeydenError {
  constructor(
    readonly reason: string,
    sentence: string,
  ) {
    super('broadcastRejected', `${reason}: ${sentence}`);
  }
}
