/** Checks the shape and size of what a server sends. A reader throws `chainInvalid`; none judges what is true. */
import { type BlockHeader, blockHeader, HEADER_SIZE } from '../../bitcoin/header.ts';
import { type Outpoint, type Transaction, transaction } from '../../bitcoin/transaction.ts';
import type { FeeratePerKw } from '../../values/amounts.ts';
import { fromHex } from '../../values/bytes.ts';
import { LeydenError } from '../../values/errors.ts';
import type { Txid } from '../../values/ids.ts';
import { decode, repeated } from '../../wire/codec.ts';
import { fieldsOf, quoted } from './rpc.ts';

/** All that a short channel id can name. */
const MAX_HEIGHT = 2 ** 24 - 1;
export const MAX_HISTORY = 20_000;
/** A block holds fewer than 2^15 transactions. */
const MAX_BRANCH = 16;
const MAX_TRANSACTION_SIZE = 4_000_000;

export interface ServerTip {
  readonly height: number;
  readonly header: BlockHeader;
}

export interface HistoryEntry {
  readonly txid: Txid;
  /** 0 or -1 in the mempool. */
  readonly height: number;
}

export interface MerkleProof {
  readonly index: number;
  readonly branch: readonly string[];
}

export const invalid = (what: string): LeydenError =>
  new LeydenError('chainInvalid', `The Electrum server sent ${what}. If this lasts, choose another server.`);

function integer(value: unknown, least: number, most: number, what: string): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= least && value <= most) return value;
  throw invalid(`an impossible ${what}`);
}

function hex(value: unknown, leastBytes: number, mostBytes: number, what: string): string {
  const fits = typeof value === 'string' && value.length >= 2 * leastBytes && value.length <= 2 * mostBytes;
  if (fits && value.length % 2 === 0 && !/[^0-9a-f]/i.test(value)) return value.toLowerCase();
  throw invalid(`a malformed ${what}`);
}

function items(value: unknown, most: number, what: string): readonly unknown[] {
  if (Array.isArray(value) && value.length <= most) return value;
  throw invalid(`a ${what} that is not a list of at most ${most} items`);
}

const hash = (value: unknown, what: string): string => hex(value, 32, 32, what);
const headerHex = (value: unknown): string => hex(value, HEADER_SIZE, HEADER_SIZE, 'block header');

/** The agreed protocol version. Within our range, these compare as text. */
export function readVersion(reply: unknown): string {
  const version: unknown = Array.isArray(reply) ? reply[1] : undefined;
  if (typeof version === 'string' && /^1\.[4-6](\.\d)?$/.test(version)) return version;
  throw invalid(`protocol version "${quoted(version)}", where Leyden needs 1.4 to 1.6`);
}

export const readHeader = (reply: unknown): BlockHeader => decode(blockHeader, fromHex(headerHex(reply)));

export function readTip(reply: unknown): ServerTip {
  const fields = fieldsOf(reply);
  return { height: integer(fields.height, 0, MAX_HEIGHT, 'height'), header: readHeader(fields.hex) };
}

/** From 1 to `most` headers: a list since protocol 1.6, and one string before. */
export function readHeaders(reply: unknown, most: number): readonly BlockHeader[] {
  const fields = fieldsOf(reply);
  const joined = fields.headers ? items(fields.headers, most, 'run of headers').map(headerHex).join('') : fields.hex;
  const bytes = fromHex(hex(joined, 0, most * HEADER_SIZE, 'run of headers'));
  if (bytes.length === 0 || bytes.length % HEADER_SIZE !== 0) throw invalid('fewer headers than it claims to have');
  return decode(repeated(blockHeader), bytes);
}

/** `null` stands for an empty history. */
export const readStatus = (reply: unknown): string | null => (reply === null ? null : hash(reply, 'script status'));

export function readHistory(reply: unknown): readonly HistoryEntry[] {
  const history = items(reply, MAX_HISTORY, 'history')
    .map(fieldsOf)
    .map((entry) => ({
      txid: hash(entry.tx_hash, 'transaction id') as Txid,
      height: integer(entry.height, -1, MAX_HEIGHT, 'height'),
    }));
  if (new Set(history.map(({ txid }) => txid)).size < history.length) throw invalid('a history with a repeat in it');
  return history;
}

export function readTransaction(reply: unknown): Transaction {
  const bytes = fromHex(hex(reply, 1, MAX_TRANSACTION_SIZE, 'transaction'));
  try {
    return decode(transaction, bytes);
  } catch {
    throw invalid('a malformed transaction');
  }
}

const readBranch = (value: unknown): string[] =>
  items(value, MAX_BRANCH, 'Merkle branch').map((each) => hash(each, 'Merkle branch'));

/** The transaction at a position in a block, with its branch. */
export function readPosition(reply: unknown): { readonly txid: Txid; readonly branch: readonly string[] } {
  const fields = fieldsOf(reply);
  return { txid: hash(fields.tx_hash, 'transaction id') as Txid, branch: readBranch(fields.merkle) };
}

export const readUnspent = (reply: unknown): readonly Outpoint[] =>
  items(reply, MAX_HISTORY, 'list of coins')
    .map(fieldsOf)
    .map((coin) => ({
      txid: hash(coin.tx_hash, 'transaction id') as Txid,
      index: integer(coin.tx_pos, 0, 0xffffffff, 'output index'),
    }));

export function readProof(reply: unknown): MerkleProof {
  const fields = fieldsOf(reply);
  const branch = readBranch(fields.merkle);
  return { branch, index: integer(fields.pos, 0, 2 ** branch.length - 1, 'position in a block') };
}

/** From bitcoin for 1,000 virtual bytes, or -1 for no estimate. */
export function readFeerate(reply: unknown): FeeratePerKw | undefined {
  const feerate = typeof reply === 'number' ? Math.ceil(Math.round(reply * 1e8) / 4) : Number.NaN;
  if (!Number.isSafeInteger(feerate)) throw invalid('a malformed fee estimate');
  return feerate > 0 ? feerate : undefined;
}

/** Why a package was refused, or `undefined` if it was taken. */
export function readPackageRefusal(reply: unknown): string | undefined {
  const { success, errors } = fieldsOf(reply);
  if (success === true) return undefined;
  const reasons = Array.isArray(errors) ? errors.slice(0, 3).map((each) => quoted(fieldsOf(each).error)) : [];
  return reasons.join('; ') || quoted(undefined);
}
