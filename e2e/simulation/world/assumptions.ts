/** The limits within which the protocol promises safety, and so within which the adversary stays. */

/** Blocks for which a crash, a slow port or a broken connection may last: the grace that a slow peer gets. */
export const MAX_LAG = 3;

/** Blocks for which a node may be away. It leaves a sleeper time to punish a cheat within the delay of 144. */
export const MAX_ABSENCE = 110;

/** One less than the confirmations that a node takes as final. */
export const MAX_REORG = 5;

/** Blocks for which fees may shut out a commitment without anchors, whose fee nobody can raise. */
export const MAX_SPIKE = 12;

/** Blocks after a fee spike before the next, so that no HTLC's last 36 blocks meet two. */
export const SPIKE_PAUSE = 36;

/** In sat/kw, between spikes. */
export const MAX_ORDINARY_FEERATE = 1_000;

/** In sat. At that feerate, an output below this can cost more to bring home than it holds. */
export const UNECONOMIC = 2_000n;
