import type { ActivityActions } from '../activity/api.ts';
import type { LabelActions } from '../app-api.ts';
import type { FeatureContext } from './feature.ts';

/** None of this is needed for a first payment, so each part is fetched when it is first asked for. */
export function activityActions({ wallet, platform }: FeatureContext): ActivityActions & LabelActions {
  let chart: ActivityActions['balanceHistory'] | undefined;
  return {
    searchActivity: wallet.searchActivity,
    activityCsv: async () => (await import('../activity/csv.ts')).activityCsv(wallet),
    async balanceHistory(period) {
      const { balanceHistory } = await import('../activity/balance-history.ts');
      chart ??= balanceHistory(wallet, () => platform.environment.clock.now());
      return chart(period);
    },
    setLabel: wallet.labels.set,
    importLabels: wallet.labels.import,
    exportLabels: wallet.labels.export,
  };
}
