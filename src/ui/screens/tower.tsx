import { Detail, Details } from '../components/details.tsx';
import { Link } from '../components/link.tsx';
import { Notice } from '../components/notice.tsx';
import { Screen } from '../components/screen.tsx';
import { Standing } from '../components/standing.tsx';
import { t } from '../languages/words.ts';
import { useWallet } from '../state/wallet.ts';
import { troubleText } from '../text/problem-text.ts';

const TONES = { off: undefined, current: 'good', uploading: undefined, failing: 'caution' } as const;

export default function Tower() {
  const { state, host, problem, partlyCovered } = useWallet().tower;
  const words = t.backup.tower;
  return (
    <Screen title={words.title} parent="/settings">
      <Standing
        icon="shield"
        tone={TONES[state]}
        title={words.states[state]}
        meaning={words.what}
        data-testid="tower-status"
        data-state={state}
      >
        {host && (
          <Details>
            <Detail name={t.backup.server}>{host}</Detail>
            <Detail name={words.notCovered}>{partlyCovered.length > 0 && words.earlier(partlyCovered.length)}</Detail>
          </Details>
        )}
      </Standing>
      <Notice tone="problem">{problem && `${troubleText('server', problem)} ${words.keepsTrying}`}</Notice>
      {state === 'off' && (
        <Link to="/settings/network" className="button primary">
          {words.add}
        </Link>
      )}
    </Screen>
  );
}
