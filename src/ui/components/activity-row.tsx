import type { ComponentProps } from 'react';
import type { Activity } from '../../wallet/app-api.ts';
import { amountOf, descriptionOf, isTransfer, methodOf, titleOf } from '../text/activity-words.ts';
import { formatRounded, formatWhen } from '../text/format.ts';
import { Amount } from './amount.tsx';
import { Icon, type IconName } from './icon.tsx';
import { Link } from './link.tsx';

function appearanceOf(item: Activity): { icon: IconName; sign: string; tone?: 'good' | 'bad' } {
  if (item.status === 'failed') return { icon: 'cross', sign: '', tone: 'bad' };
  if (isTransfer(item)) return { icon: 'channel', sign: '' };
  return item.direction === 'sent' ? { icon: 'send', sign: '−' } : { icon: 'receive', sign: '+', tone: 'good' };
}

/** The details are at `within`, followed by the id. */
export function ActivityRow({
  item,
  within = '/activity',
  ...rest
}: { item: Activity; within?: string } & ComponentProps<'li'>) {
  const { icon, sign, tone } = appearanceOf(item);
  const description = item.label ?? descriptionOf(item);
  return (
    <li data-testid="activity-item" data-kind={item.kind} data-status={item.status} {...rest}>
      <Link to={`${within}/${item.id}`} className="row" data-tone={tone}>
        <span className="row-icon">
          {item.status === 'pending' ? <span className="spinner" /> : <Icon name={icon} />}
        </span>
        <bdi className="row-title">{description || titleOf(item)}</bdi>
        <span className="row-amount">
          <Amount>{sign + formatRounded(amountOf(item))}</Amount>
        </span>
        <span className="row-note">{description ? titleOf(item) : methodOf(item)}</span>
        <span className="row-when">{formatWhen(item.createdAt)}</span>
      </Link>
    </li>
  );
}
