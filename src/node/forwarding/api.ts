import { TEMPORARY_CHANNEL_FAILURE } from '../../lightning/forwarding/checks.ts';
import type { ForwardingPolicy } from '../../lightning/routing/hints.ts';
import type { Msat } from '../../values/amounts.ts';
import { LeydenError } from '../../values/errors.ts';
import type { ChannelId, ShortChannelId } from '../../values/ids.ts';
import type { ChannelManager } from '../channels/channel-manager.ts';
import type { Services } from '../services.ts';
import type { InterceptedHtlc, Interceptor } from './interceptor.ts';

export interface ForwardingApi {
  /** What we charge for forwarding into a channel. */
  channelPolicy(channelId: ChannelId): ForwardingPolicy;
  /** Changes it, or without a `policy` goes back to the setting `forwarding`. The old one is honoured for ten minutes. */
  setChannelPolicy(channelId: ChannelId, policy?: ForwardingPolicy): Promise<void>;

  /** An id for a route hint. HTLCs that name it are held and raise `htlcIntercepted`. Needs the setting `interceptHtlcs`. */
  newInterceptChannelId(): ShortChannelId;
  interceptedHtlcs(): InterceptedHtlc[];
  /**
   * Sends a held HTLC down a channel, less a `skimmedFee` that the next node is told of and may refuse (bLIP 25).
   * If the channel cannot take it, this rejects with `channelUnavailable` and the HTLC stays held.
   */
  forwardIntercepted(
    interceptId: string,
    to: { readonly channelId: ChannelId; readonly skimmedFee?: Msat },
  ): Promise<void>;
  /** Fails a held HTLC: for good, unless `temporary` invites the payer to try again. */
  failIntercepted(interceptId: string, options?: { readonly temporary?: boolean }): Promise<void>;
}

export function forwardingApi(
  { journal, policies }: Services,
  channels: ChannelManager,
  interceptor: Interceptor,
): ForwardingApi {
  const known = (channelId: ChannelId): ChannelId => {
    if (!channels.get(channelId)?.live)
      throw new LeydenError('unknownChannel', `There is no open channel ${channelId}.`);
    return channelId;
  };
  return {
    channelPolicy: (channelId) => ({ ...policies.policyOf(known(channelId)) }),
    setChannelPolicy: (channelId, policy) => journal.command(() => policies.set(known(channelId), policy)),
    newInterceptChannelId: () => interceptor.newChannelId(),
    interceptedHtlcs: () => interceptor.list(),
    forwardIntercepted: (id, { channelId, skimmedFee }) =>
      journal.command(() => interceptor.forward(id, known(channelId), skimmedFee)),
    failIntercepted: (id, { temporary } = {}) =>
      journal.command(() => interceptor.fail(id, temporary ? TEMPORARY_CHANNEL_FAILURE : { kind: 'unknownNextPeer' })),
  };
}
