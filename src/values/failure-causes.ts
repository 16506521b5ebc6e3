/** Why a Lightning payment failed, told apart by what to do next. Later releases add causes, so expect unknown ones. */
export type FailureCause =
  /** Our own channel could not take it, or closed meanwhile. */
  | 'ownChannel'
  /** A channel on the way cannot carry this much now. */
  | 'noRoom'
  /** A node on the way is out of order, or nobody can tell what went wrong. */
  | 'routeFailed'
  /** The way that the invoice names has closed, or has other terms now. */
  | 'routeChanged'
  | 'amountTooSmall'
  /** Our idea of the height is too old. */
  | 'behindChain'
  | 'recipientOffline'
  | 'recipientRefused'
  /** It reached the recipient late, altered or only in part. */
  | 'incomplete'
  /** An offer or a refund brought no invoice that could be paid. */
  | 'noInvoice'
  /** Nobody claimed a refund of ours. */
  | 'unclaimed'
  | 'calledOff'
  /** A payment to us went back to its payer. */
  | 'returned';
