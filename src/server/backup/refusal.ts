import type { VSS_ERRORS } from '../../wire/vss.ts';

/** A request that changed nothing, and the VSS error that tells its sender why. */
export class VssRefusal extends Error {
  constructor(
    readonly kind: keyof typeof VSS_ERRORS,
    message: string,
    /** For what VSS has no status of its own. */
    readonly status?: 413 | 429,
  ) {
    super(message);
  }
}
