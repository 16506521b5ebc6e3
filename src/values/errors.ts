/** What went wrong, for programs. Later releases add codes, so handle the ones you do not know. */
export type ErrorCode =
  | 'invalidArgument'
  | 'invalidKey'
  | 'invalidInvoice'
  | 'invalidOffer'
  | 'invalidRefund'
  | 'invalidAddress'
  | 'invalidAmount'
  | 'invalidPhrase'
  | 'invalidProof'
  | 'nameUnresolved'
  | 'unrecognisedRequest'
  | 'unsupportedRequest'
  | 'wrongNetwork'
  | 'expired'
  | 'malformed'
  | 'insufficientFunds'
  | 'noRoute'
  | 'onionTooLarge'
  | 'duplicatePaymentId'
  | 'duplicatePayment'
  | 'unknownPayment'
  | 'alreadyPaid'
  | 'unknownChannel'
  | 'unknownHtlc'
  | 'channelUnavailable'
  | 'channelRefused'
  | 'peerUnreachable'
  | 'connectionFailed'
  | 'serverRefused'
  | 'handshakeFailed'
  | 'chainUnavailable'
  | 'chainInvalid'
  | 'broadcastRejected'
  | 'backupConflict'
  | 'backupUnreachable'
  | 'backupStale'
  | 'backupDamaged'
  | 'storageFailed'
  | 'storageDamaged'
  | 'storageOutOfStep'
  | 'storageLocked'
  | 'newerVersion'
  | 'unauthorized'
  | 'forbidden'
  | 'budgetExceeded'
  | 'notReady'
  | 'stopped';

/** Every error that Leyden raises on purpose: a code for programs, and a sentence for people. */
export class LeydenError extends Error {
  override readonly name = 'LeydenError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export function hasCode(error: unknown, code: ErrorCode): error is LeydenError {
  return error instanceof LeydenError && error.code === code;
}

/** The sentence in anything that was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** For a value that our own logic guarantees. A throw from here is a bug in Leyden, never bad input. */
export function present<T>(value: T | undefined, what: string): T {
  if (value === undefined) throw new Error(`Internal error: ${what} is missing.`);
  return value;
}
