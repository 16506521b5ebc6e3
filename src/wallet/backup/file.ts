/** A wallet's whole store in one encrypted file. Records are copied as bytes, so one that is damaged stops nothing. */
import { xchacha20poly1305 } from '@noble/ciphers/chacha.js';
import { hmac } from '@noble/hashes/hmac.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { NETWORKS, type NetworkName } from '../../bitcoin/networks.ts';
import { loadCrypto } from '../../crypto/index.ts';
import { deriveKey } from '../../lightning/keys/node-keys.ts';
import type { Store, Write } from '../../node/ports/store.ts';
import { restoredMarker } from '../../node/recovery/restored.ts';
import { concatBytes, equalBytes, fromUtf8 } from '../../values/bytes.ts';
import { LeydenError } from '../../values/errors.ts';
import { type Codec, decode, encode, rest, text } from '../../wire/codec.ts';
import { record, records } from '../../wire/record.ts';
import { seedOf } from '../phrase.ts';
import { contentsOf } from './scope.ts';

export interface BackupFileOptions {
  readonly phrase: string;
  readonly network: NetworkName;
  readonly store: Store;
}

const MAGIC = fromUtf8('Leyden backup\n');
const VERSION = 1;
const HEADER = concatBytes(MAGIC, Uint8Array.of(VERSION));
const NONCE_LENGTH = 24;

/** Each namespace's entries are oldest first, which keeps the history in order. */
const contents: Codec<{ readonly writes: readonly Write[] }> = record({
  writes: [0, records(record({ namespace: [0, text], key: [2, text], value: [4, rest, 'optional'] }))],
});

const keyOf = (seed: Uint8Array, network: string) => deriveKey(seed, 'backup-file', fromUtf8(network));

async function seedFor({ phrase, network }: BackupFileOptions): Promise<Uint8Array> {
  if (!Object.hasOwn(NETWORKS, network)) {
    throw new LeydenError('invalidArgument', `The network is one of ${Object.keys(NETWORKS).join(', ')}.`);
  }
  await loadCrypto();
  return seedOf(phrase);
}

const readAll = async (store: Store) => encode(contents, { writes: await contentsOf(store) });

const MAX_READINGS = 8;

/** A store has no snapshots. A running wallet may commit between two reads, and a channel would miss its monitor. */
async function readSteady(store: Store): Promise<Uint8Array> {
  let last = await readAll(store);
  for (let readings = 1; readings < MAX_READINGS; readings++) {
    const next = await readAll(store);
    if (equalBytes(next, last)) return next;
    last = next;
  }
  throw new LeydenError('notReady', 'The wallet kept changing while it was being read. Try again in a moment.');
}

/** Needs no running wallet, and writes nothing. Only the phrase opens the file. */
export async function exportBackupFile(options: BackupFileOptions): Promise<Uint8Array> {
  const key = keyOf(await seedFor(options), options.network);
  const plaintext = await readSteady(options.store);
  const nonce = hmac(sha256, deriveKey(key, 'nonce'), plaintext).slice(0, NONCE_LENGTH);
  return concatBytes(HEADER, nonce, xchacha20poly1305(key, nonce, HEADER).encrypt(plaintext));
}

function unseal(file: Uint8Array, key: Uint8Array): Uint8Array | undefined {
  const body = file.subarray(HEADER.length);
  try {
    return xchacha20poly1305(key, body.subarray(0, NONCE_LENGTH), HEADER).decrypt(body.subarray(NONCE_LENGTH));
  } catch {
    return undefined;
  }
}

function open(file: Uint8Array, seed: Uint8Array, network: NetworkName): Uint8Array {
  if (file.length < HEADER.length || !equalBytes(file.subarray(0, MAGIC.length), MAGIC)) {
    throw new LeydenError('malformed', 'That is not a Leyden backup file. Choose the file that the wallet exported.');
  }
  if (file[MAGIC.length] !== VERSION) {
    throw new LeydenError('newerVersion', 'This backup file was written by a newer Leyden. Update to open it.');
  }
  const plaintext = unseal(file, keyOf(seed, network));
  if (plaintext) return plaintext;
  const actual = Object.keys(NETWORKS).find((other) => other !== network && unseal(file, keyOf(seed, other)));
  if (actual)
    throw new LeydenError('wrongNetwork', `This backup file is for ${actual}, and this wallet is on ${network}.`);
  throw new LeydenError(
    'invalidPhrase',
    'This backup file belongs to another recovery phrase, or is damaged. Check both.',
  );
}

/**
 * Fills a store that holds no wallet, in one commit, and marks its channels as restored. Open the wallet afterwards.
 * Rejects, having written nothing, with `malformed`, `invalidPhrase`, `wrongNetwork` or `newerVersion` for the file,
 * and with `invalidArgument` if the store holds a wallet: that one may be newer than the file.
 */
export async function importBackupFile(options: BackupFileOptions & { readonly file: Uint8Array }): Promise<void> {
  const { store, file, network } = options;
  const { writes } = decode(contents, open(file, await seedFor(options), network));
  if ((await store.namespaces()).some((namespace) => /^(node|wallet)\//.test(namespace))) {
    throw new LeydenError('invalidArgument', 'A wallet is already stored here. Import the file into an empty store.');
  }
  await store.commit([...writes, ...restoredMarker()]);
}
