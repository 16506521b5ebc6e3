import type { NetworkName } from '../../bitcoin/networks.ts';
import { decrypt, encrypt } from '../../crypto/index.ts';
import { deriveKey } from '../../lightning/keys/node-keys.ts';
import type { Entropy } from '../../node/ports/environment.ts';
import { concatBytes, fromUtf8, toHex } from '../../values/bytes.ts';
import type { BackupAccount } from './api.ts';

const NONCE_LENGTH = 12;

export interface BackupKeys {
  readonly account: BackupAccount;
  readonly encryption: Uint8Array;
}

export function deriveBackupKeys(seed: Uint8Array, network: NetworkName): BackupKeys {
  const root = deriveKey(seed, 'backup', fromUtf8(network));
  return {
    account: { storeId: toHex(deriveKey(root, 'store')), secret: deriveKey(root, 'authorization') },
    encryption: deriveKey(root, 'encryption'),
  };
}

/** Authenticated with the value, so that one kind cannot be served as the other. */
export type Purpose = 'head' | 'segment';

/** The nonce is random, since no counter survives a rollback. 96 bits are ample for one wallet's writes. */
export function seal(key: Uint8Array, purpose: Purpose, plain: Uint8Array, entropy: Entropy): Uint8Array {
  const nonce = entropy(NONCE_LENGTH);
  return concatBytes(nonce, encrypt(key, nonce, fromUtf8(purpose), plain));
}

export function unseal(key: Uint8Array, purpose: Purpose, sealed: Uint8Array): Uint8Array | undefined {
  if (sealed.length < NONCE_LENGTH) return undefined;
  return decrypt(key, sealed.subarray(0, NONCE_LENGTH), fromUtf8(purpose), sealed.subarray(NONCE_LENGTH));
}
