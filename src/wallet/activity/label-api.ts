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
  /** Records without a label, or of a type that is not known. */
  readonly ignored: number;
  /** The numbers of the lines that could not be read, from 1. */
  readonly badLines: readonly number[];
  /** Coins that the file marks as not spendable. Leyden does not freeze coins, so it may spend them. */
  readonly notFrozen: number;
}
