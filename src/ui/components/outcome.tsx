import type { ComponentProps } from 'react';
import { Icon } from './icon.tsx';

interface Props extends Omit<ComponentProps<'div'>, 'title'> {
  status: 'pending' | 'succeeded' | 'failed';
  title: string;
  amount: string;
}

const MARKS = { pending: 'bolt', succeeded: 'check', failed: 'cross' } as const;

/** How a payment stands, writ large. Changes are read out. */
export function Outcome({ status, title, amount, children, ...rest }: Props) {
  return (
    <div className="outcome" role="status" data-status={status} {...rest}>
      <span className="outcome-mark" key={status}>
        <Icon name={MARKS[status]} />
      </span>
      <p className="outcome-title">{title}</p>
      <p className="figure">{amount}</p>
      {children && <p className="soft">{children}</p>}
    </div>
  );
}
