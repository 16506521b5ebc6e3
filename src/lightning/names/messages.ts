/** The onion messages of bLIP 32. */
import { sized, struct, text, u8, varBytes } from '../../wire/codec.ts';

export const DNSSEC_QUERY = 65_536;
export const DNSSEC_PROOF = 65_538;

export const dnssecQuery = struct({ domainName: sized(u8, text) });
export const dnssecProof = struct({ domainName: sized(u8, text), proof: varBytes });
