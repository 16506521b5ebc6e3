import type { FeatureActions, FeatureViews } from '../app-api.ts';
import { activityActions } from './activity.ts';
import { backupControls } from './backup.ts';
import { connections } from './connections.ts';
import type { Feature, FeatureContext } from './feature.ts';
import { startLiquidity } from './liquidity.ts';
import { moveIntoBackup } from './moved-records.ts';
import { startPaying } from './paying.ts';
import { startPush } from './push.ts';
import { startSandboxControls } from './sandbox-controls.ts';
import type { Site } from './site.ts';
import { tower } from './tower.ts';
import { walletActions } from './wallet-actions.ts';

/** Every part of the app that the page can steer. A new one adds a line here, and its types to `app-api.ts`. */
export async function startFeatures(
  context: FeatureContext,
  site: Site,
): Promise<Feature<FeatureActions, FeatureViews>> {
  const [sandbox] = await Promise.all([startSandboxControls(context, site.sandbox), moveIntoBackup(context.store)]);
  const liquidity = await startLiquidity(context, site.sandbox, sandbox.idle);
  const apps = connections(context);
  const watchtower = tower(context, site);
  const backup = backupControls(context);
  const paying = await startPaying(context, liquidity.ready);
  const push = await startPush(context);
  return {
    actions: {
      ...walletActions(context.wallet, liquidity.ready),
      ...activityActions(context),
      ...context.wallet.onchain,
      ...liquidity.actions,
      ...sandbox.actions,
      ...paying.actions,
      ...push.actions,
      ...apps.actions,
      ...backup.actions,
    },
    view: () => ({
      sandbox: sandbox.view(),
      pushEndpoint: push.view(),
      hostRelay: apps.view(),
      price: paying.view(),
      tower: watchtower.view(),
      backup: backup.view(),
      provider: liquidity.view(),
    }),
  };
}
