/** BOLT 11's reader. */
import { bech32 } from '@scure/base';
import { bech32Flaw, p2pkhScript, p2shScript, segwitType } from '../../bitcoin/address.ts';
import { assemble } from '../../bitcoin/script.ts';
import { recover, verify } from '../../crypto/index.ts';
import { least } from '../../values/amounts.ts';
import { toHex, toUtf8 } from '../../values/bytes.ts';
import { hasCode, LeydenError } from '../../values/errors.ts';
import type { NodeId, PaymentHash } from '../../values/ids.ts';
import { decode } from '../../wire/codec.ts';
import { type Features, featureProblem, featureSet } from '../../wire/features.ts';
import type { RouteHint } from '../routing/hints.ts';
import {
  DEFAULT_EXPIRY_SECONDS,
  DEFAULT_MIN_FINAL_CLTV_EXPIRY_DELTA,
  type Invoice,
  invalidInvoice,
} from './invoice.ts';
import {
  FIELD_LENGTH_WORDS,
  LEGACY_FALLBACK,
  routeHint,
  SIGNATURE_WORDS,
  signingHash,
  TAG,
  TIMESTAMP_WORDS,
  type Words,
  wordsToBytes,
  wordsToInteger,
} from './layout.ts';
import { decodePrefix } from './prefix.ts';

/** BOLT 11 sets no limit. This is nine times what the largest QR code holds. */
const MAX_LENGTH = 65_536;
const CHECKSUM_WORDS = 6;
const BECH32_ALPHABET = 'qpzry9x8gf2tvdw0s3jn54khce6mua7l';
/** As good as for ever, in seconds or in blocks, and still exact after conversion to milliseconds. */
const LARGEST_COUNT = 1n << 40n;
/** What we can honour as the payer, beyond the features that every node is assumed to have. */
const PAYER_FEATURES = featureSet({ basicMpp: 'optional', paymentMetadata: 'optional' });

interface Field {
  readonly tag: number;
  readonly words: Words;
}

/** The tagged fields of a data part, or `undefined` unless they end exactly where the signature begins. */
function splitFields(data: Words): Field[] | undefined {
  const end = data.length - SIGNATURE_WORDS;
  const fields: Field[] = [];
  let offset = TIMESTAMP_WORDS;
  while (offset < end) {
    const start = offset + 1 + FIELD_LENGTH_WORDS;
    const tag = data[offset] ?? 0;
    offset = start + 32 * (data[offset + 1] ?? 0) + (data[offset + 2] ?? 0);
    fields.push({ tag, words: data.slice(start, offset) });
  }
  return offset === end ? fields : undefined;
}

function decodeBech32(text: string): { prefix: string; words: Words } {
  if (text.length > MAX_LENGTH) throw invalidInvoice('is too long to be one');
  const flaw = bech32Flaw(text);
  if (flaw) throw invalidInvoice(flaw);
  const decoded = bech32.decodeUnsafe(text, false);
  if (decoded) return decoded;
  // The checksum cannot tell a typing error from a lost end, but the lengths of the fields mostly can.
  const characters = text.toLowerCase().slice(text.lastIndexOf('1') + 1, -CHECKSUM_WORDS);
  throw invalidInvoice(
    splitFields([...characters].map((character) => BECH32_ALPHABET.indexOf(character)))
      ? 'has a checksum that does not match, so a character is mistyped or missing'
      : 'is cut short or has lost characters, so its checksum does not match',
  );
}

/** In the order written, which is the payee's order of preference. */
const all = (fields: readonly Field[], tag: number): Words[] =>
  fields.filter((field) => field.tag === tag).map(({ words }) => words);

function fixedBytes(fields: readonly Field[], tag: number, length: number, name: string): Uint8Array | undefined {
  const found = all(fields, tag);
  if (found.some((words) => words.length !== Math.ceil((length * 8) / 5))) {
    throw invalidInvoice(`has a ${name} of the wrong length`);
  }
  return found[0] && wordsToBytes(found[0]);
}

function integer(fields: readonly Field[], tag: number, name: string): bigint | undefined {
  const found = all(fields, tag);
  if (found.some((words) => words[0] === 0)) throw invalidInvoice(`has leading zeros in its ${name}`);
  return found[0] && wordsToInteger(found[0]);
}

function count(fields: readonly Field[], tag: number, name: string): number | undefined {
  const value = integer(fields, tag, name);
  return value === undefined ? undefined : Number(least(value, LARGEST_COUNT));
}

function readFeatures(fields: readonly Field[]): Features {
  const features = integer(fields, TAG.features, 'features') ?? 0n;
  const problem = featureProblem(features, 'invoice', PAYER_FEATURES);
  if (!problem) return features;
  throw new LeydenError('invalidInvoice', `This invoice cannot be paid. ${problem} Ask the recipient for another.`);
}

function readPurpose(fields: readonly Field[]): Pick<Invoice, 'description' | 'descriptionHash'> {
  const [description] = all(fields, TAG.description);
  const descriptionHash = fixedBytes(fields, TAG.descriptionHash, 32, 'description hash');
  if (description && descriptionHash) throw invalidInvoice('has both a description and a description hash');
  if (description) return { description: toUtf8(wordsToBytes(description)) };
  if (descriptionHash) return { descriptionHash };
  throw invalidInvoice('has neither a description nor a description hash');
}

/** A fallback that we cannot use is skipped, since the invoice can be paid without it. */
function readFallback([version, ...words]: Words): Uint8Array[] {
  const program = wordsToBytes(words);
  if (version === LEGACY_FALLBACK.p2pkh && program.length === 20) return [p2pkhScript(program)];
  if (version === LEGACY_FALLBACK.p2sh && program.length === 20) return [p2shScript(program)];
  return version !== undefined && segwitType(version, program) ? [assemble(version, program)] : [];
}

function readRouteHint(words: Words): RouteHint[] {
  try {
    const hint = decode(routeHint, wordsToBytes(words));
    return hint.length > 0 ? [hint] : [];
  } catch (error) {
    throw hasCode(error, 'malformed') ? invalidInvoice('has a damaged route hint') : error;
  }
}

function readPayee(fields: readonly Field[], prefix: string, data: Words): NodeId {
  const hash = signingHash(prefix, data.slice(0, -SIGNATURE_WORDS));
  const signature = wordsToBytes(data.slice(-SIGNATURE_WORDS));
  const named = fixedBytes(fields, TAG.payee, 33, 'payee key');
  if (named && !verify(signature.subarray(0, -1), hash, named)) {
    throw invalidInvoice('has a signature that is not valid for the payee it names');
  }
  const payee = named ?? recover(signature, hash);
  if (!payee) throw invalidInvoice('has a signature from which no payee can be recovered');
  return toHex(payee) as NodeId;
}

/**
 * Reads an invoice of any network and any age, without a `lightning:` prefix; see `checkInvoice` before paying it.
 * Throws `invalidInvoice`, naming the cause.
 */
export function decodeInvoice(text: string): Invoice {
  const { prefix, words } = decodeBech32(text);
  const networkAndAmount = decodePrefix(prefix);
  const fields = splitFields(words);
  if (!fields) throw invalidInvoice('is cut short: it is too short for its fields and a signature');
  const payee = readPayee(fields, prefix, words);
  const paymentHash = fixedBytes(fields, TAG.paymentHash, 32, 'payment hash');
  if (!paymentHash) throw invalidInvoice('has no payment hash');
  const paymentSecret = fixedBytes(fields, TAG.paymentSecret, 32, 'payment secret');
  if (!paymentSecret) throw invalidInvoice('has no payment secret, without which a payment is not safe');
  const timestamp = Number(wordsToInteger(words.slice(0, TIMESTAMP_WORDS)));
  const expirySeconds = count(fields, TAG.expiry, 'expiry') ?? DEFAULT_EXPIRY_SECONDS;
  const [metadata] = all(fields, TAG.metadata);
  return {
    text: text.toLowerCase(),
    ...networkAndAmount,
    payee,
    timestamp,
    paymentHash: toHex(paymentHash) as PaymentHash,
    paymentSecret,
    ...readPurpose(fields),
    ...(metadata && { metadata: wordsToBytes(metadata) }),
    ...(all(fields, TAG.accountable).some(({ length }) => length === 0) && { accountable: true }),
    expirySeconds,
    expiresAt: (timestamp + expirySeconds) * 1000,
    minFinalCltvExpiryDelta:
      count(fields, TAG.minFinalCltvExpiryDelta, 'final CLTV delta') ?? DEFAULT_MIN_FINAL_CLTV_EXPIRY_DELTA,
    fallbacks: all(fields, TAG.fallback).flatMap(readFallback),
    routeHints: all(fields, TAG.routeHint).flatMap(readRouteHint),
    features: readFeatures(fields),
  };
}
