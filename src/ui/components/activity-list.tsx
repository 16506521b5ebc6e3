import { useCallback, useState } from 'react';
import type { Activity } from '../../wallet/app-api.ts';
import { useLiveAnswer } from '../state/wallet.ts';
import { api } from '../state/worker.ts';
import { descriptionOf, isTransfer, methodOf, titleOf } from '../text/activity-words.ts';
import { formatRounded, formatWhen } from '../text/format.ts';
import { Button } from './button.tsx';
import { Icon, type IconName } from './icon.tsx';
import { Link } from './link.tsx';
import { Notice } from './notice.tsx';

const PAGE_SIZE = 20;

function appearanceOf(item: Activity): { icon: IconName; sign: string; tone?: 'good' | 'bad' } {
  if (item.status === 'failed') return { icon: 'cross', sign: '', tone: 'bad' };
  if (isTransfer(item)) return { icon: 'channel', sign: '' };
  return item.direction === 'sent' ? { icon: 'send', sign: '−' } : { icon: 'receive', sign: '+', tone: 'good' };
}

function Row({ item }: { item: Activity }) {
  const { icon, sign, tone } = appearanceOf(item);
  const description = descriptionOf(item);
  return (
    <li data-testid="activity-item" data-kind={item.kind} data-status={item.status}>
      <Link to={`/activity/${item.id}`} className="row" data-tone={tone}>
        <span className="row-icon">
          {item.status === 'pending' ? <span className="spinner" /> : <Icon name={icon} />}
        </span>
        <bdi className="row-title">{description || titleOf(item)}</bdi>
        <span className="row-amount">{sign + formatRounded(item.amount)}</span>
        <span className="row-note">{description ? titleOf(item) : methodOf(item)}</span>
        <span className="row-when">{formatWhen(item.createdAt)}</span>
      </Link>
    </li>
  );
}

/** Payments and transactions, newest first. Each page shows the next below it, so all of them stay up to date. */
export function ActivityList({ token }: { token?: string }) {
  const [showsOlder, setShowsOlder] = useState(false);
  const { value: page, problem } = useLiveAnswer(useCallback(() => api.activity({ limit: PAGE_SIZE, token }), [token]));
  if (!page) return <Notice tone="problem">{problem}</Notice>;
  if (page.items.length === 0 && token === undefined) {
    return <p className="empty">Nothing yet. What you send and receive will show up here.</p>;
  }
  const older = showsOlder ? (
    <ActivityList token={page.next} />
  ) : (
    <Button look="quiet" onClick={() => setShowsOlder(true)}>
      Show older
    </Button>
  );
  return (
    <>
      <ul>
        {page.items.map((item) => (
          <Row key={item.id} item={item} />
        ))}
      </ul>
      {page.next !== undefined && older}
    </>
  );
}
