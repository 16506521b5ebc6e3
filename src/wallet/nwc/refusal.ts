import { type ErrorCode, LeydenError } from '../../values/errors.ts';

export type RefusalCode =
  | 'RATE_LIMITED'
  | 'NOT_IMPLEMENTED'
  | 'INSUFFICIENT_BALANCE'
  | 'QUOTA_EXCEEDED'
  | 'RESTRICTED'
  | 'UNAUTHORIZED'
  | 'INTERNAL'
  | 'UNSUPPORTED_ENCRYPTION'
  | 'PAYMENT_FAILED'
  | 'NOT_FOUND'
  | 'OTHER';

/** A NIP-47 error, which the app is sent. */
export class Refusal extends Error {
  constructor(
    readonly code: RefusalCode,
    message: string,
  ) {
    super(message);
  }
}

/** The wallet's own sentences for these speak of its channels and balance, which the app may not be allowed to see. */
const DISCREET: Partial<Record<ErrorCode, readonly [RefusalCode, string]>> = {
  insufficientFunds: ['INSUFFICIENT_BALANCE', 'The wallet cannot send this much, fees included.'],
  noRoute: ['PAYMENT_FAILED', 'The wallet found no route to the recipient. Nothing was sent.'],
  channelUnavailable: ['PAYMENT_FAILED', 'No channel of the wallet can pay just now. Nothing was sent.'],
  notReady: ['PAYMENT_FAILED', 'The wallet is still starting. Try again in a moment.'],
};

/** These are about the request alone. */
const PASSED_ON: readonly ErrorCode[] = [
  'invalidArgument',
  'invalidAmount',
  'invalidInvoice',
  'invalidKey',
  'wrongNetwork',
  'expired',
  'onionTooLarge',
  'alreadyPaid',
  'duplicatePayment',
  'duplicatePaymentId',
  'unsupportedRequest',
];

export function refusalFor(error: unknown): Refusal {
  if (error instanceof Refusal) return error;
  if (error instanceof LeydenError) {
    if (error.code === 'budgetExceeded') return new Refusal('QUOTA_EXCEEDED', error.message);
    if (error.code === 'unauthorized') return new Refusal('UNAUTHORIZED', error.message);
    if (PASSED_ON.includes(error.code)) return new Refusal('OTHER', error.message);
    const discreet = DISCREET[error.code];
    if (discreet) return new Refusal(...discreet);
  }
  return new Refusal('INTERNAL', 'The wallet ran into a problem. Look a payment up before you try it again.');
}
