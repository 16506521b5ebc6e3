import { LeydenError } from '../../values/errors.ts';
import type { NodeId } from '../../values/ids.ts';
import type { Wallet } from '../api.ts';
import type { WalletActions } from '../app-api.ts';
import { parseNodeUri } from '../requests/node-uri.ts';

/** What needs a channel waits for `ready`, so that it does not fail just before one becomes usable. */
export function walletActions(wallet: Wallet, ready: () => Promise<void>): WalletActions {
  return {
    requestPayment: (request) => ready().then(() => wallet.requestPayment(request)),
    reusableOffer: () => ready().then(() => wallet.reusableOffer()),
    createRefund: (refund) => ready().then(() => wallet.createRefund(refund)),
    review: (text, options) => ready().then(() => wallet.review(text, options)),
    send: (reviewId) => ready().then(() => wallet.send(reviewId)),
    closeChannel: (channelId) => ready().then(() => wallet.closeChannel(channelId)),
    forceCloseChannel: (channelId, options) => wallet.forceCloseChannel(channelId, options),
    async openChannel({ nodeId, url, amount }) {
      await wallet.openChannel({ ...readPeer(nodeId.trim(), url.trim()), amount });
    },
    activity: (page) => wallet.activity(page),
    activityItem: (id) => wallet.activityItem(id),
  };
}

export function readPeer(node: string, location: string): { nodeId: NodeId; url: string } {
  if (!node.includes('@') && !/^0[23][0-9a-f]{64}$/i.test(node)) {
    throw new LeydenError(
      'invalidKey',
      'A node id is 66 hexadecimal characters that begin with 02 or 03. Copy it again.',
    );
  }
  const { nodeId, url } = parseNodeUri(node.includes('@') ? node : `${node}@${location}`);
  return { nodeId, url };
}
