/**
 * BOLT 4: an onion is good for one HTLC. Whoever could repeat one would see where it goes next.
 *
 * The onions that we have taken are noted in a table of fixed size, of which each onion touches one bucket. The bucket
 * follows from the shared secret, which the node before us does not know, so it cannot aim at one to push a note out.
 */
import { sha256 } from '../../crypto/index.ts';
import { concatBytes, fromHex, fromUtf8 } from '../../values/bytes.ts';
import type { PaymentHash } from '../../values/ids.ts';
import { type Codec, repeated, struct, u16, u32, u48 } from '../../wire/codec.ts';
import { Reader } from '../../wire/cursor.ts';
import { record } from '../../wire/record.ts';
import type { BlindedForward } from '../onion/blinded-payloads.ts';
import type { ForwardPayload } from '../onion/payloads.ts';
import type { IncomingHtlc } from './htlc-source.ts';

/** Together 262,144 notes of 14 bytes: more than a node that forwards once a second takes in three days. */
const BUCKETS = 4096;
export const BUCKET_SIZE = 64;

/** For an onion that no height makes useless. Its note stays until newer ones push it out. */
export const NEVER = 0xffff_ffff;

export interface Note {
  /** A new onion is mistaken for another in its bucket less than once in 2^42 times. */
  readonly onion: number;
  /** Tells the HTLC that brought it from any other. */
  readonly htlc: number;
  /** The last height at which a repeat might pass our other checks. */
  readonly lastHeight: number;
}

/** Oldest first. */
export interface Bucket {
  readonly notes: readonly Note[];
}

export const storedBucket: Codec<Bucket> = record({
  notes: [0, repeated(struct({ onion: u48, htlc: u32, lastHeight: u32 }))],
});

/** A plain onion fixes the outgoing expiry. In a blinded path that follows the incoming one, up to the path's limit. */
export const lastHeightOf = (forward: ForwardPayload | BlindedForward): number =>
  'pathKey' in forward ? (forward.maxCltvExpiry ?? NEVER) : forward.cltvExpiry;

/** An HMAC is valid under one shared secret and one payment hash, so those two stand for it. Neither is kept. */
export function noteOf(
  { sharedSecret, channelId, id }: IncomingHtlc,
  paymentHash: PaymentHash,
  lastHeight: number,
): { readonly bucket: number; readonly note: Note } {
  const digest = (...data: Uint8Array[]) => new Reader(sha256(concatBytes(sharedSecret, ...data)));
  const ofOnion = digest(fromHex(paymentHash));
  const bucket = u16.read(ofOnion) % BUCKETS;
  const htlc = u32.read(digest(fromUtf8(`${channelId}/${id}`)));
  return { bucket, note: { onion: u48.read(ofOnion), htlc, lastHeight } };
}

/** Whether another HTLC has brought this onion before. The same one may be looked at any number of times. */
export const isReplay = (bucket: Bucket | undefined, { onion, htlc }: Note): boolean =>
  bucket?.notes.some((seen) => seen.onion === onion && seen.htlc !== htlc) ?? false;

/** Makes room by dropping the notes that have expired, and then the oldest. */
export function withNote(bucket: Bucket | undefined, note: Note, height: number): Bucket {
  const kept = bucket?.notes.filter(({ onion, lastHeight }) => lastHeight >= height && onion !== note.onion) ?? [];
  return { notes: [...kept, note].slice(-BUCKET_SIZE) };
}
