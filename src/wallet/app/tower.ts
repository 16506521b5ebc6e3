import type { TowerView } from '../app-api.ts';
import type { Feature, FeatureContext } from './feature.ts';
import type { Site } from './site.ts';

/** The watchtower is one of the network's servers, so there is nothing to steer: only its status to show. */
export function tower({ wallet }: FeatureContext, { ports }: Site): Feature<object, TowerView> {
  const host = ports.tower && new URL(ports.tower.url).host;
  return { actions: {}, view: () => ({ ...wallet.node.towerStatus(), host }) };
}
