import type { LightningNode } from '../node/api.ts';
import type { Store } from '../node/ports/store.ts';
import { LeydenError } from '../values/errors.ts';
import { encode, repeated, text } from '../wire/codec.ts';
import { nodeId } from '../wire/fields.ts';
import { decodeStored, record } from '../wire/record.ts';

const NAMESPACE = 'wallet/offers';
const KEY = 'reusable';

/** `peers` are those with a usable channel when it was made, which is where its paths run. */
const storedOffer = record({ offer: [0, text], peers: [2, repeated(nodeId)] });

/**
 * The wallet's one offer. People print it, so it is replaced only once every peer that it led through has left and
 * another has come. The node still answers the old one.
 */
export function reusableOffer(
  store: Store,
  node: Pick<LightningNode, 'channels' | 'createOffer'>,
): () => Promise<string> {
  let reading: Promise<string> | undefined;

  async function read(): Promise<string> {
    const bytes = await store.get(NAMESPACE, KEY);
    const stored = bytes && decodeStored(storedOffer, bytes, 'reusable offer');
    const channels = node.channels();
    const peers = [...new Set(channels.filter(({ isUsable }) => isUsable).map(({ nodeId }) => nodeId))];
    if (stored && (peers.length === 0 || channels.some(({ nodeId }) => stored.peers.includes(nodeId)))) {
      return stored.offer;
    }
    if (peers.length === 0) {
      throw new LeydenError(
        'channelUnavailable',
        'A reusable offer needs a channel that can be used. Open one, or wait for its peer to connect.',
      );
    }
    const { offer } = await node.createOffer({});
    await store.commit([{ namespace: NAMESPACE, key: KEY, value: encode(storedOffer, { offer, peers }) }]);
    return offer;
  }

  return () => {
    reading ??= read().finally(() => {
      reading = undefined;
    });
    return reading;
  };
}
