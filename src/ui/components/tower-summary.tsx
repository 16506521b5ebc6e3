import type { TowerView } from '../../wallet/app-api.ts';
import { t } from '../languages/words.ts';
import { troubleText } from '../text/problem-text.ts';
import { Detail, Details } from './details.tsx';
import { Notice } from './notice.tsx';

export function TowerSummary({ tower: { state, host, problem, partlyCovered } }: { tower: TowerView }) {
  const partly = partlyCovered.length;
  return (
    <>
      <h2>{t.backup.tower.title}</h2>
      <p className="hint">
        {t.backup.tower.what}
        {state === 'off' && ` ${t.backup.tower.add}`}
      </p>
      <Details>
        <Detail name={t.backup.status}>
          <span data-testid="tower-status" data-state={state}>
            {t.backup.tower.states[state]}
          </span>
        </Detail>
        <Detail name={t.backup.server}>{host}</Detail>
        <Detail name={t.backup.tower.notCovered}>{partly > 0 && t.backup.tower.earlier(partly)}</Detail>
      </Details>
      <Notice tone="problem">{problem && `${troubleText('server', problem)} ${t.backup.tower.keepsTrying}`}</Notice>
    </>
  );
}
