import type { IncomingHtlc } from '../../lightning/forwarding/htlc-source.ts';
import { type Bucket, isReplay, noteOf, storedBucket, withNote } from '../../lightning/forwarding/seen-onions.ts';
import { messageOf } from '../../values/errors.ts';
import type { PaymentHash } from '../../values/ids.ts';
import type { Table } from '../journal.ts';
import type { Services } from '../services.ts';

/** By the number of the bucket. It is never loaded whole. */
export const SEEN_ONIONS: Table<Bucket> = {
  namespace: 'node/seen-onions',
  what: 'list of seen onions',
  codec: storedBucket,
};

export interface Sighting {
  readonly incoming: IncomingHtlc;
  readonly paymentHash: PaymentHash;
  /** The last height at which a repeat might pass our other checks. */
  readonly lastHeight: number;
  /** Answers whether the HTLC was taken. One that is refused has shown nothing, and uses up no room. */
  fresh(): boolean;
  replayed(): void;
}

/** Goes on with the present turn by `fresh` or `replayed`. The note is stored in the commit that takes the HTLC. */
export function checkForReplay({ journal, chain, environment }: Services, sighting: Sighting): void {
  const { bucket, note } = noteOf(sighting.incoming, sighting.paymentHash, sighting.lastHeight);
  const key = String(bucket);
  journal.consult(
    SEEN_ONIONS,
    key,
    (seen) => {
      if (isReplay(seen, note)) sighting.replayed();
      else if (sighting.fresh()) journal.put(SEEN_ONIONS, key, withNote(seen, note, chain.height));
    },
    // No money depends on the notes, so a record that cannot be read stays as it is, and stops no payment.
    (error) => {
      environment.log('warn', `An onion was not checked for being a repeat. ${messageOf(error)}`);
      sighting.fresh();
    },
  );
}
