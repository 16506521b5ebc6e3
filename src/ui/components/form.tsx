import type { ReactNode } from 'react';
import type { Action } from '../state/use-action.ts';
import { Button } from './button.tsx';
import { Notice } from './notice.tsx';

interface Props {
  action: Action<[]>;
  /** The words on the button. */
  submit: string;
  submitTestId?: string;
  children: ReactNode;
}

/** Fields, then the reason if they were refused and not changed since, then the button. */
export function Form({ action, submit, submitTestId, children }: Props) {
  return (
    <form
      className="stack"
      noValidate
      onChange={action.dismiss}
      onSubmit={(event) => {
        event.preventDefault();
        void action.run();
      }}
    >
      {children}
      <Notice tone="problem">{action.problem}</Notice>
      <Button type="submit" look="primary" busy={action.busy} data-testid={submitTestId}>
        {submit}
      </Button>
    </form>
  );
}
