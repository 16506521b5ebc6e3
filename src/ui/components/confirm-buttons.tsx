import type { ReactNode } from 'react';
import type { Action } from '../state/use-action.ts';
import { Button, ignoreRepeat } from './button.tsx';
import { Notice } from './notice.tsx';

interface Props {
  action: Action<[]>;
  /** The words on the button that acts. */
  children: ReactNode;
  /** The words on the button that goes back to the form. */
  edit: string;
  onEdit(): void;
  /** Takes away the button that acts, while what it would do is being changed. */
  isHeld?: boolean;
}

/** The end of a review: act on it, or go back. */
export function ConfirmButtons({ action, children, edit, onEdit, isHeld }: Props) {
  return (
    <>
      <Notice tone="problem">{action.problem}</Notice>
      <div className="stack tight" onClickCapture={ignoreRepeat}>
        {!isHeld && (
          <Button look="primary" busy={action.busy} onClick={() => action.run()} data-testid="send-confirm">
            {children}
          </Button>
        )}
        <Button look="quiet" onClick={onEdit} disabled={action.busy} data-testid="send-change">
          {edit}
        </Button>
      </div>
    </>
  );
}
