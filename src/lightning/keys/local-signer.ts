import { sighash } from '../../bitcoin/sighash.ts';
import {
  deriveCommitmentSecret,
  deriveRevocationSecret,
  deriveSecret,
  publicKey,
  sha256d,
  sign,
} from '../../crypto/index.ts';
import { deriveKey } from './node-keys.ts';
import { INDEX_BITS, secretIndex } from './revocations.ts';
import type { ChannelSigner, Signer, SigningKey } from './signer.ts';

export type ChannelSecrets = Readonly<Record<SigningKey['kind'] | 'commitmentSeed', Uint8Array>>;

/** A copy of the secret behind `key`, for the caller to wipe. */
function secretOf(secrets: ChannelSecrets, key: SigningKey): Uint8Array {
  switch (key.kind) {
    case 'funding':
    case 'payment':
      return secrets[key.kind].slice();
    case 'htlc':
    case 'delayedPayment':
      return deriveSecret(secrets[key.kind], key.commitmentPoint);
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

export function channelSigner(secrets: ChannelSecrets): ChannelSigner {
  const commitmentSecret = (number: number) =>
    deriveCommitmentSecret(secrets.commitmentSeed, INDEX_BITS, secretIndex(number));
  // Each point is asked for twice in a row: to tell the counterparty, and to check the commitment that it then signs.
  let latest: { readonly number: number; readonly point: Uint8Array } | undefined;
  return {
    fundingKey: publicKey(secrets.funding),
    basepoints: {
      revocation: publicKey(secrets.revocation),
      payment: publicKey(secrets.payment),
      delayedPayment: publicKey(secrets.delayedPayment),
      htlc: publicKey(secrets.htlc),
    },
    commitmentPoint(number) {
      if (latest?.number !== number) latest = { number, point: wipedAfter(commitmentSecret(number), publicKey) };
      return latest.point.slice();
    },
    releaseCommitmentSecret: commitmentSecret,
    sign: (key, inputs, entropy) =>
      wipedAfter(secretOf(secrets, key), (secret) => inputs.map((input) => sign(sighash(input), secret, entropy))),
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
