/** The whole API. Validation, permissions, the client's types, `leyden api` and `docs/api.md` all follow from it. */
import type { Endpoint } from './endpoint.ts';
import { bolt11Endpoints } from './endpoints/bolt11.ts';
import { bolt12Endpoints } from './endpoints/bolt12.ts';
import { channelEndpoints } from './endpoints/channels.ts';
import { forwardingEndpoints } from './endpoints/forwarding.ts';
import { keyEndpoints } from './endpoints/keys.ts';
import { nodeEndpoints } from './endpoints/node.ts';
import { onchainEndpoints } from './endpoints/onchain.ts';
import { paymentEndpoints } from './endpoints/payments.ts';
import { peerEndpoints } from './endpoints/peers.ts';

export const ENDPOINTS = {
  ...nodeEndpoints,
  ...onchainEndpoints,
  ...peerEndpoints,
  ...channelEndpoints,
  ...bolt11Endpoints,
  ...bolt12Endpoints,
  ...paymentEndpoints,
  ...forwardingEndpoints,
  ...keyEndpoints,
};

export type Endpoints = typeof ENDPOINTS;

export const endpointNamed = (name: string): Endpoint | undefined =>
  Object.hasOwn(ENDPOINTS, name) ? ENDPOINTS[name as keyof Endpoints] : undefined;
