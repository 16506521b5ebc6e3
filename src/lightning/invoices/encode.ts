/** BOLT 11's writer. */
import { bech32 } from '@scure/base';
import { legacyOutput, segwitType } from '../../bitcoin/address.ts';
import { witnessProgram } from '../../bitcoin/script.ts';
import { signRecoverable } from '../../crypto/index.ts';
import { fromUtf8 } from '../../values/bytes.ts';
import { LeydenError } from '../../values/errors.ts';
import { encode } from '../../wire/codec.ts';
import { featureSet } from '../../wire/features.ts';
import { bytes32, paymentHash } from '../../wire/fields.ts';
import type { InvoiceFields } from './invoice.ts';
import {
  FIELD_LENGTH_WORDS,
  integerToWords,
  LEGACY_FALLBACK,
  routeHint,
  signingHash,
  TAG,
  TIMESTAMP_WORDS,
  type Words,
} from './layout.ts';
import { encodePrefix } from './prefix.ts';

const MAX_FIELD_WORDS = 32 ** FIELD_LENGTH_WORDS - 1;
const MAX_FIELD_BYTES = Math.floor((MAX_FIELD_WORDS * 5) / 8);
const BASIC_FEATURES = featureSet({ varOnion: 'required', paymentSecret: 'required' });

const refusal = (reason: string): LeydenError => new LeydenError('invalidArgument', reason);

function field(name: keyof typeof TAG, words: Words | undefined): Words {
  if (!words) return [];
  if (words.length > MAX_FIELD_WORDS) {
    throw refusal(`The ${name} is too long for an invoice, which has room for ${MAX_FIELD_BYTES} bytes. Shorten it.`);
  }
  return [TAG[name], ...integerToWords(words.length, FIELD_LENGTH_WORDS), ...words];
}

function countField(name: 'expiry' | 'minFinalCltvExpiryDelta', count: number | undefined): Words {
  if (count === undefined) return [];
  if (!Number.isSafeInteger(count) || count < 0) throw refusal(`The ${name} of an invoice must be a whole number.`);
  return field(name, integerToWords(count));
}

function purposeField({ description, descriptionHash }: InvoiceFields): Words {
  if (description !== undefined && !descriptionHash) return field('description', bech32.toWords(fromUtf8(description)));
  if (description === undefined && descriptionHash) {
    return field('descriptionHash', bech32.toWords(encode(bytes32, descriptionHash)));
  }
  throw refusal('An invoice needs either a description or the hash of one, and cannot have both.');
}

function fallbackWords(script: Uint8Array): Words {
  const witness = witnessProgram(script);
  if (witness && segwitType(witness.version, witness.program)) {
    return [witness.version, ...bech32.toWords(witness.program)];
  }
  const legacy = legacyOutput(script);
  if (!legacy) throw refusal('The fallback of an invoice must be the script of a standard address.');
  return [LEGACY_FALLBACK[legacy.type], ...bech32.toWords(legacy.hash)];
}

/**
 * The signed invoice, in lower case; a QR code is smaller in capitals.
 * Throws `invalidAmount` or `invalidArgument` for what an invoice cannot hold, such as a description over 639 bytes.
 */
export function encodeInvoice(fields: InvoiceFields, nodeSecret: Uint8Array): string {
  const { timestamp, metadata, fallbacks = [], routeHints = [], features = BASIC_FEATURES } = fields;
  if (!Number.isInteger(timestamp) || timestamp < 0 || timestamp >= 32 ** TIMESTAMP_WORDS) {
    throw refusal('The timestamp of an invoice must be in whole seconds since the epoch.');
  }
  if (routeHints.some((hint) => hint.length === 0)) throw refusal('A route hint must name at least one channel.');
  const prefix = encodePrefix(fields);
  const data = [
    ...integerToWords(timestamp, TIMESTAMP_WORDS),
    ...field('paymentSecret', bech32.toWords(encode(bytes32, fields.paymentSecret))),
    ...field('paymentHash', bech32.toWords(encode(paymentHash, fields.paymentHash))),
    ...purposeField(fields),
    ...field('metadata', metadata && bech32.toWords(metadata)),
    ...countField('expiry', fields.expirySeconds),
    ...countField('minFinalCltvExpiryDelta', fields.minFinalCltvExpiryDelta),
    ...fallbacks.flatMap((script) => field('fallback', fallbackWords(script))),
    ...routeHints.flatMap((hint) => field('routeHint', bech32.toWords(encode(routeHint, hint)))),
    ...field('accountable', fields.accountable && []),
    ...field('features', features === 0n ? undefined : integerToWords(features)),
  ];
  const signature = signRecoverable(signingHash(prefix, data), nodeSecret);
  return bech32.encode(prefix, [...data, ...bech32.toWords(signature)], false);
}
