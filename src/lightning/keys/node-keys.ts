import { hmacSha256, publicKey } from '../../crypto/index.ts';
import { concatBytes, EMPTY, fromUtf8, toHex } from '../../values/bytes.ts';
import { LeydenError } from '../../values/errors.ts';
import type { NodeId } from '../../values/ids.ts';

export interface NodeKeys {
  readonly nodeId: NodeId;
  readonly nodeSecret: Uint8Array;
  /** The root of every channel's secrets. */
  readonly channelsKey: Uint8Array;
  /** Lets us recognise our own invoices without storing them. */
  readonly invoiceKey: Uint8Array;
  /** Lets us recognise our own offers, invoice requests and refunds without storing them. */
  readonly offerKey: Uint8Array;
}

/**
 * One key from another. Money depends on every label that is passed here: none may ever change.
 * The result is a valid secret key except with a probability of 2^-127.
 */
export const deriveKey = (parent: Uint8Array, label: string, context: Uint8Array = EMPTY): Uint8Array =>
  hmacSha256(parent, concatBytes(fromUtf8(`leyden/${label}/`), context));

/** All of a node's keys. They differ between networks, so one phrase can serve several. */
export function deriveNodeKeys(seed: Uint8Array, networkName: string): NodeKeys {
  if (seed.length !== 64) throw new LeydenError('invalidKey', `A seed has 64 bytes, and this has ${seed.length}.`);
  const root = deriveKey(seed, 'lightning', fromUtf8(networkName));
  const nodeSecret = deriveKey(root, 'node');
  return {
    nodeId: toHex(publicKey(nodeSecret)) as NodeId,
    nodeSecret,
    channelsKey: deriveKey(root, 'channels'),
    invoiceKey: deriveKey(root, 'invoices'),
    offerKey: deriveKey(root, 'offers'),
  };
}
