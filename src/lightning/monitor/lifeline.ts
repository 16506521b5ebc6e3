/** The little that has to outlive a wallet's storage for it to collect its share of a channel that the peer closes. */
import { decrypt, encrypt, hmacSha256 } from '../../crypto/index.ts';
import { FEERATE_FLOOR, least, MAX_MONEY, type Msat, msat, toMsat } from '../../values/amounts.ts';
import { concatBytes, EMPTY } from '../../values/bytes.ts';
import { type Codec, decode, encode, rest, struct, text, varBytes } from '../../wire/codec.ts';
import { malformed } from '../../wire/cursor.ts';
import { amountMsat } from '../../wire/fields.ts';
import { MAX_BLOB_LENGTH } from '../../wire/messages/peer-storage.ts';
import { record, records } from '../../wire/record.ts';
import { deriveKey } from '../keys/node-keys.ts';
import { createMonitor } from './apply-update.ts';
import { settledFields } from './records.ts';
import type { ChannelMonitor, MonitorSetup } from './state.ts';

/** It holds no commitment and no signature, so an old one is as good as the newest, and neither can do harm. */
export interface Lifeline extends Pick<MonitorSetup, keyof typeof settledFields> {
  /** Only to have something to show until the peer's commitment confirms. */
  readonly lastBalance: Msat;
  /** Where the channel's peer was last reached. */
  readonly url?: string;
}

const lifelines: Codec<readonly Lifeline[]> = records(
  record({
    ...settledFields,
    lastBalance: [12, amountMsat],
    url: [13, text, 'optional'],
  }),
);

const padded = struct({ contents: varBytes, padding: rest });

const NONCE_LENGTH = 12;
/** The nonce, the length of the contents, and the tag. */
const OVERHEAD = NONCE_LENGTH + 2 + 16;
/** BOLT 1 suggests padding to 64 kB, which a phone would send and get back on every connection. */
const PADDING_STEP = 1024;

export function lifelineOf(monitor: ChannelMonitor, url: string | undefined): Lifeline {
  const { channelId, userChannelId, nodeId, keysId, terms, funding, holderCommitment } = monitor;
  return {
    channelId,
    userChannelId,
    nodeId,
    keysId,
    terms,
    funding,
    lastBalance: holderCommitment.ledger.balances.holder,
    url,
  };
}

/** A monitor that is `behind` for good. Its commitment is a placeholder, so every real one is unknown to it. */
export function monitorFrom({ lastBalance, url: _, ...channel }: Lifeline, destination: Uint8Array): ChannelMonitor {
  const capacity = toMsat(channel.funding.amount);
  const holder = least(lastBalance, capacity);
  const balances = { holder, counterparty: msat(capacity - holder) };
  const holderCommitment = {
    number: 0,
    point: channel.terms.holder.basepoints.payment,
    ledger: { balances, htlcs: [], feerate: FEERATE_FLOOR },
    signature: new Uint8Array(64),
    htlcSignatures: [],
  };
  return {
    ...createMonitor({ ...channel, destination, holderCommitment, counterpartyCommitments: [] }),
    ending: 'behind',
  };
}

const cipherKey = (channelsKey: Uint8Array) => deriveKey(channelsKey, 'peer-storage');

/** Takes as many as fit, from the front. The nonce follows from the contents, so the same ones give the same blob. */
export function sealLifelines(channelsKey: Uint8Array, all: readonly Lifeline[]): Uint8Array {
  const parts: Uint8Array[] = [];
  let length = OVERHEAD;
  for (const lifeline of all) {
    const part = encode(lifelines, [lifeline]);
    if (length + part.length > MAX_BLOB_LENGTH) continue;
    parts.push(part);
    length += part.length;
  }
  const padding = new Uint8Array(Math.min(Math.ceil(length / PADDING_STEP) * PADDING_STEP, MAX_BLOB_LENGTH) - length);
  const plaintext = encode(padded, { contents: concatBytes(...parts), padding });
  const nonce = hmacSha256(deriveKey(channelsKey, 'peer-storage-nonce'), plaintext).slice(0, NONCE_LENGTH);
  return concatBytes(nonce, encrypt(cipherKey(channelsKey), nonce, EMPTY, plaintext));
}

/** `undefined` unless we sealed it. Throws `newerVersion` if a later release did, in a form that this one cannot read. */
export function openLifelines(channelsKey: Uint8Array, blob: Uint8Array): readonly Lifeline[] | undefined {
  if (blob.length < OVERHEAD) return undefined;
  const plaintext = decrypt(cipherKey(channelsKey), blob.subarray(0, NONCE_LENGTH), EMPTY, blob.subarray(NONCE_LENGTH));
  const found = plaintext && decode(lifelines, decode(padded, plaintext).contents);
  if (found?.some(({ funding }) => funding.amount > MAX_MONEY)) throw malformed('A channel is impossibly large.');
  return found;
}
