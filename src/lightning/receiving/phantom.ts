/**
 * A phantom is a node that exists only as a key. Its invoices name a made-up channel to it from each of several real
 * nodes that share the key, and whichever of them the payer reaches opens the last layer of the onion as well.
 */
import { publicKey } from '../../crypto/index.ts';
import { msat } from '../../values/amounts.ts';
import { fromHex, fromUtf8, toHex } from '../../values/bytes.ts';
import { LeydenError } from '../../values/errors.ts';
import { type NodeId, type PaymentHash, shortChannelId } from '../../values/ids.ts';
import { u16 } from '../../wire/codec.ts';
import { Reader } from '../../wire/cursor.ts';
import { MIN_CLTV_DELTA } from '../deadlines.ts';
import type { IncomingHtlc } from '../forwarding/htlc-source.ts';
import { deriveKey } from '../keys/node-keys.ts';
import { type Failure, failureFromMalformed } from '../onion/failures.ts';
import type { FinalPayload } from '../onion/payloads.ts';
import { peelPaymentOnion } from '../onion/payment-onion.ts';
import type { HintHop } from '../routing/hints.ts';

const SEED_LENGTH = 32;
/** Above the height of any block for a century, so that the made-up channel is never mistaken for a real one. */
const FIRST_MADE_UP_HEIGHT = 8_000_000;

export interface Phantom {
  readonly nodeId: NodeId;
  readonly nodeSecret: Uint8Array;
  readonly invoiceKey: Uint8Array;
  /** The made-up channel from this real node. It stays the same across restarts. */
  readonly hop: HintHop;
}

/** The phantom as the real node `hostId` knows it. Throws `invalidKey` unless the seed has 32 bytes. */
export function derivePhantom(seed: Uint8Array, networkName: string, hostId: NodeId): Phantom {
  if (seed.length !== SEED_LENGTH) {
    throw new LeydenError('invalidKey', `A phantom seed has ${SEED_LENGTH} bytes, and this has ${seed.length}.`);
  }
  const root = deriveKey(seed, 'phantom', fromUtf8(networkName));
  const nodeSecret = deriveKey(root, 'node');
  const digits = new Reader(deriveKey(root, 'channel', fromHex(hostId)));
  return {
    nodeId: toHex(publicKey(nodeSecret)) as NodeId,
    nodeSecret,
    invoiceKey: deriveKey(root, 'invoices'),
    hop: {
      nodeId: hostId,
      shortChannelId: shortChannelId(FIRST_MADE_UP_HEIGHT + u16.read(digits), u16.read(digits), u16.read(digits)),
      feeBase: msat(0),
      feeProportionalMillionths: 0,
      cltvExpiryDelta: MIN_CLTV_DELTA,
    },
  };
}

/** Opens the phantom's layer. The `htlc` in the result makes a failure look as it would from a real next node. */
export function peelForPhantom(
  { nodeSecret }: Phantom,
  incoming: IncomingHtlc,
  paymentHash: PaymentHash,
  packet: Uint8Array,
): { readonly htlc: IncomingHtlc } & ({ readonly payload: FinalPayload } | { readonly failure: Failure }) {
  const peeled = peelPaymentOnion(packet, nodeSecret, paymentHash);
  if (peeled.kind === 'malformed') {
    return { htlc: incoming, failure: failureFromMalformed(peeled.failureCode, peeled.sha256OfOnion) };
  }
  const htlc = { ...incoming, phantomSecret: peeled.sharedSecret };
  if (peeled.kind === 'final') return { htlc, payload: peeled };
  return { htlc, failure: peeled.kind === 'failure' ? peeled.failure : { kind: 'unknownNextPeer' } };
}
