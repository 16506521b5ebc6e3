import type { ReactNode } from 'react';
import { useAction } from '../state/use-action.ts';
import { Button } from './button.tsx';
import { Notice } from './notice.tsx';

function bringIntoView(question: HTMLElement | null) {
  question?.focus({ preventScroll: true });
  question?.scrollIntoView({ block: 'nearest' });
}

interface Props {
  title: string;
  refusal: string;
  answer: { words: string; testId: string; run(): Promise<void> };
  onCancel(): void;
  children: ReactNode;
}

/** Asks before something that cannot be undone. */
export function Question({ title, refusal, answer, onCancel, children }: Props) {
  const action = useAction(answer.run);
  return (
    <section className="card stack" ref={bringIntoView} tabIndex={-1} aria-label={title}>
      <h2>{title}</h2>
      {children}
      <Notice tone="problem">{action.problem}</Notice>
      <div className="side-by-side even">
        <Button onClick={onCancel}>{refusal}</Button>
        <Button look="danger" busy={action.busy} onClick={() => action.run()} data-testid={answer.testId}>
          {answer.words}
        </Button>
      </div>
    </section>
  );
}
