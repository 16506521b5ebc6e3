import { useCallback, useState } from 'react';
import type { BalanceHistory, BalancePeriod } from '../../wallet/app-api.ts';
import { t } from '../languages/words.ts';
import { useAreAmountsHidden } from '../state/hidden-amounts.ts';
import { useLiveAnswer } from '../state/wallet.ts';
import { api } from '../state/worker.ts';
import { CHART_SIZE, chartLine } from '../text/chart-line.ts';
import { formatDateTime, formatRounded, formatWhen } from '../text/format.ts';
import { Amount } from './amount.tsx';
import '../styles/chart.css';

const PERIODS: readonly BalancePeriod[] = ['day', 'month', 'all'];

/** The balance over time. Left out until there is a past to show. */
export function BalanceChart() {
  const [period, setPeriod] = useState<BalancePeriod>('all');
  const { value: history, problem } = useLiveAnswer(useCallback(() => api.balanceHistory(period), [period]));
  if (!history?.points.length) return null;
  const words = t.home.chart;
  return (
    <section className="card chart" data-testid="balance-chart">
      <div className="chart-line">
        <h2>{words.title}</h2>
        <fieldset className="chart-periods" aria-label={words.period}>
          {PERIODS.map((each) => (
            <button key={each} type="button" aria-pressed={each === period} onClick={() => setPeriod(each)}>
              {words.periods[each]}
            </button>
          ))}
        </fieldset>
      </div>
      <Plot {...history} />
      {!history.isComplete && <p className="hint">{words.partial}</p>}
      {problem && <p className="hint">{problem}</p>}
    </section>
  );
}

function Plot({ points: moments }: BalanceHistory) {
  const isHidden = useAreAmountsHidden();
  const last = moments.length - 1;
  const [stepsBack, setStepsBack] = useState(0);
  const index = Math.max(0, last - stepsBack);
  const { points, path } = chartLine(moments);
  const [first, moment, dot] = [moments[0], moments[index], points[index]];
  if (!first || !moment || !dot) return null;
  const when = index === last ? t.home.chart.now : formatDateTime(moment.time);
  const amount = formatRounded(moment.balance);
  return (
    <>
      <div className="chart-plot">
        <svg viewBox={`0 0 ${CHART_SIZE} ${CHART_SIZE}`} preserveAspectRatio="none" aria-hidden="true">
          <path className="chart-area" d={`${path}V${CHART_SIZE}H0z`} />
          <path className="chart-stroke" d={path} />
          <path className="chart-dot" d={`M${dot.x} ${dot.y}h.001`} />
        </svg>
        <input
          type="range"
          max={last}
          value={index}
          onChange={(event) => setStepsBack(last - event.target.valueAsNumber)}
          onBlur={() => setStepsBack(0)}
          aria-label={t.home.chart.moment}
          aria-valuetext={`${when}: ${isHidden ? t.common.hiddenAmount : amount}`}
        />
      </div>
      <p className="chart-line hint" aria-hidden>
        <span>{index === last ? formatWhen(first.time) : when}</span>
        <span>{index === last ? when : <Amount>{amount}</Amount>}</span>
      </p>
    </>
  );
}
