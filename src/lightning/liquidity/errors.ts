import { LeydenError } from '../../values/errors.ts';

/** Each error's code, and our own sentence for it: bLIP 50 warns against showing people the provider's. */
const ERRORS = {
  parseError: [-32700, 'The provider could not read the request.'],
  methodNotFound: [-32601, 'The provider does not offer this service. Choose another provider.'],
  invalidParams: [-32602, 'The provider does not accept what the request says.'],
  internalError: [-32603, 'The provider has a problem of its own. Try again later.'],
  clientRejected: [1, 'The provider will not serve this wallet just now. Try again later, or choose another.'],
  optionMismatch: [100, 'The provider does not sell a channel like that. Keep within its limits.'],
  orderNotFound: [101, 'The provider does not know this order. It may have expired.'],
  staleOrderToken: [102, 'The provider does not accept this token. Check it.'],
  staleToken: [200, 'The provider does not accept this token. Check it.'],
  invalidOpeningFeeParams: [201, "The provider's price is no longer valid. Ask for it again."],
  paymentSizeTooSmall: [202, "The amount is too small to pay the provider's fee. Ask for more."],
  paymentSizeTooLarge: [203, 'The amount is more than the provider can deliver. Ask for less.'],
  tooLong: [500, "The webhook's name or URL is too long."],
  urlParseError: [501, 'The webhook is not a URL.'],
  unsupportedProtocol: [502, 'The provider does not call that kind of URL. Use one that begins with https://.'],
  tooManyWebhooks: [503, 'The provider keeps no more webhooks for this wallet. Remove one first.'],
  appNameNotFound: [1010, 'The provider has no webhook of that name.'],
} as const;

export type LspsErrorKind = keyof typeof ERRORS;

/** A provider's refusal: thrown by its methods, and by the client's call. */
export class LspsError extends LeydenError {
  readonly rpcCode: number;

  constructor(
    readonly kind: LspsErrorKind,
    readonly data?: Readonly<Record<string, unknown>>,
  ) {
    super('serverRefused', ERRORS[kind][1]);
    this.rpcCode = ERRORS[kind][0];
  }

  /** A code that we do not know counts as an internal error. */
  static fromCode(code: number): LspsError {
    const kinds = Object.keys(ERRORS) as LspsErrorKind[];
    return new LspsError(kinds.find((kind) => ERRORS[kind][0] === code) ?? 'internalError');
  }
}

export const clientRejected = (message: string): LspsError => new LspsError('clientRejected', { message });
