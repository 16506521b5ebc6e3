/** The numbers of blocks on which the safety of an HTLC rests. BOLT 2, "`cltv_expiry_delta` Selection". */

/** Confirmations after which we treat a spend as final and fail the matching HTLC upstream. */
export const ANTI_REORG_DELAY = 6;

/** How long a slow peer, or one that sees blocks later than we do, gets before we go on chain. */
export const GRACE_BLOCKS = 3;

/** How long one transaction may take to confirm while we keep raising its fee. */
const BLOCKS_TO_CONFIRM = 18;

/** We go on chain this long before an HTLC that we can claim expires: the commitment must confirm, then the claim. */
export const CLAIM_BUFFER = 2 * BLOCKS_TO_CONFIRM;

/**
 * We fail an incoming HTLC that expires this soon, even with its preimage at hand. Claiming it would leave the peer no
 * time to settle before `CLAIM_BUFFER`, and so a stranger's payment could close the channel.
 */
export const FAIL_BACK_BUFFER = CLAIM_BUFFER + GRACE_BLOCKS;

/** What our invoices ask for: `FAIL_BACK_BUFFER`, and some blocks that may be found while the payment travels. */
export const MIN_FINAL_CLTV_DELTA = FAIL_BACK_BUFFER + GRACE_BLOCKS;

/** The least time for a forward: wait for the next node, time its HTLC out on chain, bury that, and fail upstream. */
export const MIN_CLTV_DELTA = GRACE_BLOCKS + CLAIM_BUFFER + ANTI_REORG_DELAY + GRACE_BLOCKS;

/** Two weeks. No HTLC may tie up our money for longer. */
export const MAX_CLTV_DISTANCE = 2016;
