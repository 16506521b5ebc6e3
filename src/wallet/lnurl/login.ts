/** LNURL-auth (LUD-04), with a key for each domain that other wallets derive from the same phrase (LUD-05). */

import { witnessSignature } from '../../bitcoin/sighash.ts';
import { hmacSha256, publicKey, sign } from '../../crypto/index.ts';
import { fromHex, fromUtf8, toHex } from '../../values/bytes.ts';
import { childKey, type ExtendedKey, HARDENED, masterKey } from '../onchain/bip32.ts';
import type { LoginReview } from '../review.ts';
import type { LnurlServer } from './server.ts';

const PURPOSE = HARDENED + 138;
const ACTIONS = ['register', 'login', 'link', 'auth'] as const;

/** The key under which all login keys lie. It cannot spend. */
export const loginRoot = (seed: Uint8Array): ExtendedKey => childKey(masterKey(seed), PURPOSE);

export function linkingPath(hashingKey: Uint8Array, hostname: string): number[] {
  const digest = hmacSha256(hashingKey, fromUtf8(hostname.replace(/\.$/, '')));
  const view = new DataView(digest.buffer, digest.byteOffset);
  return [0, 4, 8, 12].map((offset) => view.getUint32(offset));
}

export interface Challenge {
  readonly k1: Uint8Array;
  readonly action: LoginReview['action'];
}

/** `undefined` if the URL is not a login. */
export function readChallenge(server: LnurlServer): Challenge | undefined {
  const query = server.url.searchParams;
  if (query.get('tag') !== 'login') return undefined;
  const k1 = query.get('k1') ?? '';
  if (!/^[0-9a-f]{64}$/i.test(k1)) throw server.fault('made a login code whose challenge is cut short or damaged');
  return { k1: fromHex(k1), action: ACTIONS.find((action) => action === query.get('action')) ?? 'login' };
}

/** Resolves to the public key that the server has accepted, in hex. */
export async function logIn(server: LnurlServer, { k1 }: Challenge, root: ExtendedKey): Promise<string> {
  const { secret } = linkingPath(childKey(root, 0).secret, server.url.hostname).reduce(childKey, root);
  const key = toHex(publicKey(secret));
  const der = witnessSignature(sign(k1, secret)).subarray(0, -1);
  await server.submit(server.url, { sig: toHex(der), key });
  return key;
}
