import { sighash } from '../../bitcoin/sighash.ts';
import {
  addToSecret,
  deriveCommitmentSecret,
  deriveRevocationSecret,
  publicKey,
  sha256,
  sha256d,
  sign,
} from '../../crypto/index.ts';
import { concatBytes } from '../../values/bytes.ts';
import { deriveKey } from './node-keys.ts';
import { INDEX_BITS, secretIndex } from './revocations.ts';
import type { Basepoints, ChannelSigner, Signer, SigningKey } from './signer.ts';

export type ChannelSecrets = Readonly<Record<SigningKey['kind'] | 'commitmentSeed', Uint8Array>>;

/** A copy of the secret behind `key`, for the caller to wipe. */
function secretOf(secrets: ChannelSecrets, basepoints: Basepoints, key: SigningKey): Uint8Array {
  switch (key.kind) {
    case 'funding':
    case 'payment':
      return secrets[key.kind].slice();
    case 'htlc':
    case 'delayedPayment':
      return addToSecret(secrets[key.kind], sha256(concatBytes(key.commitmentPoint, basepoints[key.kind])));
    case 'revocation':
      return deriveRevocationSecret(secrets.revocation, key.commitmentSecret);
  }
}

function wipedAfter<T>(secret: Uint8Array, use: (secret: Uint8Array) => T): T {
  try {
    return use(secret);
  } finally {
    secret.fill(0);
  }
}

/** 2^8 commitments in a row share all of the walk from the seed but its last 8 steps, of which half are hashes. */
const BRANCH_BITS = 8;

function commitmentSecrets(seed: Uint8Array): (number: number) => Uint8Array {
  let branch: { readonly index: number; readonly secret: Uint8Array } | undefined;
  return (number) => {
    const index = secretIndex(number);
    const shared = index - (index % 2 ** BRANCH_BITS);
    if (branch?.index !== shared) {
      const secret = deriveCommitmentSecret(seed, INDEX_BITS, shared);
      branch?.secret.fill(0);
      branch = { index: shared, secret };
    }
    return deriveCommitmentSecret(branch.secret, BRANCH_BITS, index);
  };
}

export function channelSigner(secrets: ChannelSecrets): ChannelSigner {
  const commitmentSecret = commitmentSecrets(secrets.commitmentSeed);
  const basepoints = {
    revocation: publicKey(secrets.revocation),
    payment: publicKey(secrets.payment),
    delayedPayment: publicKey(secrets.delayedPayment),
    htlc: publicKey(secrets.htlc),
  };
  // Each point is asked for twice in a row: to tell the counterparty, and to check the commitment that it then signs.
  let latest: { readonly number: number; readonly point: Uint8Array } | undefined;
  return {
    fundingKey: publicKey(secrets.funding),
    basepoints,
    commitmentPoint(number) {
      if (latest?.number !== number) latest = { number, point: wipedAfter(commitmentSecret(number), publicKey) };
      return latest.point.slice();
    },
    releaseCommitmentSecret: commitmentSecret,
    sign: (key, inputs, entropy) =>
      wipedAfter(secretOf(secrets, basepoints, key), (secret) =>
        inputs.map((input) => sign(sighash(input), secret, entropy)),
      ),
    signAnnouncement: (contents) => sign(sha256d(contents), secrets.funding),
  };
}

/** Signs at once, with keys that come from the node's seed. */
export function localSigner(channelsKey: Uint8Array): Signer {
  return {
    channel: (keysId) =>
      channelSigner({
        funding: deriveKey(channelsKey, 'funding', keysId),
        revocation: deriveKey(channelsKey, 'revocation', keysId),
        payment: deriveKey(channelsKey, 'payment', keysId),
        delayedPayment: deriveKey(channelsKey, 'delayed-payment', keysId),
        htlc: deriveKey(channelsKey, 'htlc', keysId),
        commitmentSeed: deriveKey(channelsKey, 'commitment-seed', keysId),
      }),
  };
}
