import type { TowerView } from '../../wallet/app-api.ts';
import { Detail, Details } from './details.tsx';
import { Notice } from './notice.tsx';

const STATES: Readonly<Record<TowerView['state'], string>> = {
  off: 'None is set',
  current: 'Up to date',
  uploading: 'Catching up',
  failing: 'Not up to date',
};

export function TowerSummary({ tower: { state, host, problem, partlyCovered } }: { tower: TowerView }) {
  const partly = partlyCovered.length;
  return (
    <>
      <h2>Watchtower</h2>
      <p className="hint">
        It punishes a peer that cheats while this wallet is closed, and cannot take your money.
        {state === 'off' && ' Add one under Network.'}
      </p>
      <Details>
        <Detail name="Status">
          <span data-testid="tower-status" data-state={state}>
            {STATES[state]}
          </span>
        </Detail>
        <Detail name="Server">{host}</Detail>
        <Detail name="Not covered">
          {partly > 0 && `Payments on ${partly === 1 ? 'one channel' : `${partly} channels`} from before it was set`}
        </Detail>
      </Details>
      <Notice tone="problem">{problem && `${problem} Payments go on, and the wallet keeps trying.`}</Notice>
    </>
  );
}
