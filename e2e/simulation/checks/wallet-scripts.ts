import { HDKey } from '@scure/bip32';
import { p2wpkh } from '@scure/btc-signer';
import { toHex } from '../../../src/values/bytes.ts';

/** More than any run uses, on each branch. */
const ADDRESSES = 40;

const known = new Map<string, ReadonlySet<string>>();

/** In hex: what another BIP 84 wallet would find from the seed alone. Nodes have the same seeds in every run. */
export function walletScripts(seed: Uint8Array): ReadonlySet<string> {
  if (!known.has(toHex(seed))) {
    const branches = [0, 1].map((branch) => HDKey.fromMasterSeed(seed).derive(`m/84'/1'/0'/${branch}`));
    const keys = branches.flatMap((branch) => Array.from({ length: ADDRESSES }, (_, i) => branch.deriveChild(i)));
    known.set(toHex(seed), new Set(keys.map(({ publicKey }) => toHex(p2wpkh(publicKey).script))));
  }
  return known.get(toHex(seed));
}
