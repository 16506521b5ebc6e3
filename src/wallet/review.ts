/** What a person is shown before the wallet acts on a request. Text in it is safe to show, as text. */
import type { FeeratePerKw, Msat } from '../values/amounts.ts';
import type { NodeId, PaymentId } from '../values/ids.ts';

export interface ReviewOptions {
  /** For a request that names no amount. On chain it is whole satoshis, or `all` for every spendable coin. */
  readonly amount?: Msat | 'all';
  /** For a request that can be paid both ways. The default is Lightning, and on chain if that cannot be done. */
  readonly method?: 'lightning' | 'onchain';
  /** Lightning: 1% of the amount plus 50 sat by default. */
  readonly maxFee?: Msat;
  /** On chain: the default is the server's estimate for about an hour. */
  readonly feerate?: FeeratePerKw;
  /** On chain: spends exactly these of `wallet.coins()`, by their `outpoint`. With `all`, it sends all of them. */
  readonly coins?: readonly string[];
  /** On chain: stored with the transaction. A second payment with it is refused with `duplicatePaymentId`. */
  readonly onchainPaymentId?: PaymentId;
  /** For an offer with a `maxQuantity`. One by default. */
  readonly quantity?: number;
  /** For the recipient of a request with a `maxNoteLength`. */
  readonly note?: string;
}

/** What can be changed about an on-chain review. Without `coins`, the wallet chooses them. */
export type OnchainRevision = Pick<ReviewOptions, 'feerate' | 'coins'>;

/** Who is paid, and what else the payer may choose. */
export interface Particulars {
  /** The name that was looked up, or the domain that answered. Unlike `description`, the wallet has checked it. */
  readonly recipient?: string;
  /** Who an offer says it is from. Anyone can write anything here. */
  readonly issuer?: string;
  /** Other people's text. */
  readonly description?: string;
  /** Present if the option `quantity` is taken. */
  readonly maxQuantity?: number;
  /** Present if the option `note` is taken. In characters. */
  readonly maxNoteLength?: number;
}

/** The request leaves the amount to the payer: ask for one, and review again. */
export interface AmountNeeded extends Particulars {
  readonly kind: 'amountNeeded';
  readonly method: 'lightning' | 'onchain';
  readonly minAmount?: Msat;
  readonly maxAmount?: Msat;
}

interface Priced extends Particulars {
  /** What `send` takes. */
  readonly id: string;
  /** What the recipient gets. */
  readonly amount: Msat;
  /** The fee that is expected. */
  readonly fee: Msat;
  /** The payment never costs more than this. On chain it equals `fee`. */
  readonly maxFee: Msat;
}

export interface LightningReview extends Priced {
  readonly kind: 'lightning';
  readonly payee: NodeId;
  /** When the invoice expires, in milliseconds since the epoch. */
  readonly expiresAt: number;
}

/** A BOLT 12 offer. Its routes are known only once it is being paid, so there is no expected fee. */
export interface OfferReview extends Omit<Priced, 'fee'> {
  readonly kind: 'offer';
  /** Absent if the offer hides its node. */
  readonly payee?: NodeId;
  /** `amount` is for all of them together. */
  readonly quantity?: number;
  readonly note?: string;
  /** Milliseconds since the epoch. */
  readonly expiresAt?: number;
}

/** Money for this wallet: a BOLT 12 refund, or an LNURL withdrawal. */
export interface ClaimReview {
  readonly kind: 'claim';
  readonly id: string;
  readonly source: 'refund' | 'withdrawal';
  /** For a withdrawal, the most that the server gives and the channels can take, unless the option `amount` is given. */
  readonly amount: Msat;
  readonly minAmount: Msat;
  readonly maxAmount: Msat;
  /** The server of a withdrawal. */
  readonly domain?: string;
  /** Other people's text. */
  readonly description?: string;
}

/** An LNURL login. It costs nothing, and lets in whoever has the page that showed the code. */
export interface LoginReview {
  readonly kind: 'login';
  readonly id: string;
  readonly domain: string;
  readonly action: 'register' | 'login' | 'link' | 'auth';
}

export interface OnchainReview extends Priced {
  readonly kind: 'onchain';
  readonly address: string;
  readonly feerate: FeeratePerKw;
  /** The `outpoint` of each coin that it spends. */
  readonly coins: readonly string[];
  /** Why Lightning is not used, if the request offered it. */
  readonly lightningProblem?: string;
}

export type Review = AmountNeeded | LightningReview | OfferReview | OnchainReview | ClaimReview | LoginReview;

/** Other people's text. Show it as text, and never open the link unasked. */
export interface SuccessAction {
  readonly message: string;
  readonly url?: string;
  /** What the payment's receipt has unlocked, such as a voucher code. */
  readonly secret?: string;
}
