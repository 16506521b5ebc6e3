import { t } from '../languages/words.ts';
import { update } from '../state/update.ts';
import { Button } from './button.tsx';

/** Shows nothing until a new build is here. */
export function UpdateOffer() {
  const state = update.use();
  if (state === 'none') return null;
  const words = t.install.update;
  const isAccepted = state === 'accepted';
  return (
    <div className="update-offer" data-testid="update" data-state={state}>
      <p role="status">
        <strong>{words.ready}</strong> {isAccepted ? words.waits : words.restarts}
      </p>
      <Button
        look={isAccepted ? 'secondary' : 'primary'}
        onClick={() => update.set(isAccepted ? 'offered' : 'accepted')}
        data-testid="update-accept"
      >
        {isAccepted ? t.common.cancel : words.accept}
      </Button>
    </div>
  );
}
