import type { NodeId } from '../../values/ids.ts';

export interface NamesApi {
  /**
   * Asks `resolver` by onion message for the proof of the TXT records at a name that ends in a dot (bLIP 32).
   * The proof is not checked here: `nameResolver` does that. Rejects with `nameUnresolved` if none comes in time.
   */
  requestDnsProof(resolver: NodeId, domainName: string): Promise<Uint8Array>;
}
