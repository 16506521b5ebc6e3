/** Bitcoin's own serialisation, in which a program that feeds blocks has them. Bad bytes throw `malformed`. */
import { type BlockHeader, blockHeader } from '../../bitcoin/header.ts';
import { compactSize } from '../../bitcoin/integers.ts';
import { type Transaction, transaction } from '../../bitcoin/transaction.ts';
import { decode, encode, list, struct } from '../../wire/codec.ts';
import type { WholeBlock } from './block-feed.ts';

const block = struct({ header: blockHeader, transactions: list(compactSize, transaction) });

export const decodeBlock = (bytes: Uint8Array, height: number): WholeBlock => ({ ...decode(block, bytes), height });

export const decodeHeader = (bytes: Uint8Array): BlockHeader => decode(blockHeader, bytes);

export const decodeTransaction = (bytes: Uint8Array): Transaction => decode(transaction, bytes);

export const encodeTransaction = (tx: Transaction): Uint8Array => encode(transaction, tx);
