import type { ConnectionActions } from '../app-api.ts';
import type { Feature, FeatureContext } from './feature.ts';

/** Connected apps. The view is the relay that the host runs, which only the sandbox does. */
export function connections({
  wallet,
  choice,
  platform,
}: FeatureContext): Feature<ConnectionActions, string | undefined> {
  const relay =
    choice.network === 'sandbox' ? new URL('relay', platform.pageUrl).href.replace(/^http/, 'ws') : undefined;
  return {
    actions: {
      connectedApps: () => wallet.apps.list(),
      connectApp: (wanted) => wallet.apps.connect(wanted),
      revokeApp: (id) => wallet.apps.revoke(id),
    },
    view: () => relay,
  };
}
