/** What the app adds to paying: contacts, sending everything, and prices. Types only. */
import type { Review, ReviewOptions } from '../review.ts';

export interface Contact {
  readonly name: string;
  /** Something that can be paid more than once: a name, an offer, an LNURL or an address. */
  readonly request: string;
}

export interface PriceSource {
  /** Answers like `{ "time": 1700000000, "USD": 43753, "EUR": 40545 }`. */
  readonly url: string;
  /** An ISO 4217 code. */
  readonly currency: string;
}

export interface Rate {
  readonly currency: string;
  readonly perBitcoin: number;
  /** When the price was so, in milliseconds since the epoch. */
  readonly time: number;
  /** From then on it may be shown, marked as old, but may not fix an amount. */
  readonly staleAt: number;
}

export interface PriceView {
  /** Absent while local currency is off. */
  readonly source?: PriceSource;
  readonly rate?: Rate;
  /** Why the source's last answer could not be used. */
  readonly problem?: string;
}

export interface PayingActions {
  /** Like `review`, for the most that can be sent to a request that names no amount. */
  reviewAll(text: string, options?: Pick<ReviewOptions, 'note' | 'quantity'>): Promise<Review>;
  /** Whether `review` could answer without a word to anyone whom the request names. False for a bad request. */
  isSelfContained(text: string): Promise<boolean>;
  /** In the order in which they were added. */
  contacts(): Promise<Contact[]>;
  /** Refuses a name that is taken, unless it is `formerName`: the contact that this one replaces. */
  saveContact(contact: Contact, formerName?: string): Promise<void>;
  removeContact(name: string): Promise<void>;
  /** Changes nothing unless the source gives a price in that currency. `undefined` turns local currency off. */
  choosePriceSource(source: PriceSource | undefined): Promise<void>;
}
