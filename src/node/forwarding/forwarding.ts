import type { Forward } from '../../lightning/forwarding/forward.ts';
import type { Failure } from '../../lightning/onion/failures.ts';
import type { ChannelManager } from '../channels/channel-manager.ts';
import type { HtlcSwitch } from '../payments/htlc-switch.ts';
import type { ResourceGuard } from '../resources/resource-guard.ts';
import type { Services } from '../services.ts';
import { Forwarder } from './forwarder.ts';
import { INTERCEPTED, Interceptor } from './interceptor.ts';

export interface Forwarding {
  readonly forwarder: Forwarder;
  readonly interceptor: Interceptor;
  readonly guard: ResourceGuard | undefined;
  /** Sends an HTLC on or holds it, or else returns the failure to answer it with. */
  dispatch(forward: Forward): Failure | undefined;
}

/** There is none if the mode is `off`, or if the node forwards nothing. So a wallet never fetches its code. */
async function loadGuard(services: Services, channels: ChannelManager): Promise<ResourceGuard | undefined> {
  const { resourceMode, acceptForwards, interceptHtlcs } = services.config;
  if (resourceMode === 'off' || !(acceptForwards || interceptHtlcs)) return undefined;
  return (await import('../resources/resource-guard.ts')).ResourceGuard.load(services, channels);
}

/** Only reads. */
export async function loadForwarding(
  services: Services,
  channels: ChannelManager,
  htlcs: HtlcSwitch,
): Promise<Forwarding> {
  const guard = await loadGuard(services, channels);
  const forwarder = new Forwarder(services, channels, htlcs, guard);
  const interceptor = new Interceptor(
    { services, channels, forwarder, htlcs },
    INTERCEPTED,
    await services.journal.load(INTERCEPTED),
  );
  services.policies.onChange((channelId) => channels.termsChanged(channelId));
  return {
    forwarder,
    interceptor,
    guard,
    dispatch(forward) {
      const channelId = forwarder.channelFor(forward);
      return channelId ? forwarder.forward(forward, channelId) : interceptor.intercept(forward);
    },
  };
}
