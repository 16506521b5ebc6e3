import type { PaymentId, Txid } from '../../values/ids.ts';

/** The user's own words on payments. They are in the backup, and never reach a payer or a payee. */
export interface WalletLabels {
  /** Blank text removes the label. Rejects with `unknownPayment`, or `invalidArgument` beyond 255 characters. */
  set(id: PaymentId | Txid, label: string): Promise<void>;
  /** Takes a BIP 329 file, whose labels replace those of the same things. Rejects with `malformed` if it is not one. */
  import(file: Uint8Array): Promise<LabelImport>;
  /** As BIP 329. Lightning payments have the type `payment`, which the BIP tells other wallets to ignore. */
  export(): Promise<string>;
}

export interface LabelImport {
  readonly imported: number;
  /** Labels that were cut to 255 characters. */
  readonly shortened: number;
  /** Records with neither a label nor `spendable`, or of a type that is not known. */
  readonly ignored: number;
  /** The numbers of the lines that could not be read, from 1. */
  readonly badLines: readonly number[];
  /** Outputs that the file marks as not spendable, which are now frozen. */
  readonly frozen: number;
  /** Outputs that were frozen, and that the file marks as spendable. */
  readonly thawed: number;
}
