/** The kinds of parameter that Electrum's methods take. */
import * as v from 'valibot';
import { transaction } from '../../bitcoin/transaction.ts';
import { fromHex } from '../../values/bytes.ts';
import type { Txid } from '../../values/ids.ts';
import { decode } from '../../wire/codec.ts';

/** The heaviest standard transaction, if it were all witness, in hex. */
const MAX_TRANSACTION_HEX = 800_000;

export const natural = v.pipe(v.number(), v.safeInteger(), v.minValue(0));
export const flag = v.nullish(v.boolean(), false);

export const hash = v.pipe(v.string(), v.regex(/^[0-9a-f]{64}$/i, 'Expected 64 hex digits.'), v.toLowerCase());
export const txid = v.pipe(
  hash,
  v.transform((hex) => hex as Txid),
);

/** Bytes that are no transaction throw `malformed`, with the reason. */
export const rawTransaction = v.pipe(
  v.string(),
  v.maxLength(MAX_TRANSACTION_HEX, 'The transaction is too large to be relayed.'),
  v.check((hex) => hex.length % 2 === 0 && !/[^0-9a-f]/i.test(hex), 'Expected a transaction in hex.'),
  v.transform((hex) => decode(transaction, fromHex(hex))),
);
