import { useCallback, useState } from 'react';
import type { Activity } from '../../wallet/app-api.ts';
import { t } from '../languages/words.ts';
import { useLiveAnswer } from '../state/wallet.ts';
import { api } from '../state/worker.ts';
import { ActivityRow } from './activity-row.tsx';
import { Button } from './button.tsx';
import { Empty } from './empty.tsx';
import { Link } from './link.tsx';
import { Loading } from './loading.tsx';
import { useIsPastFirstFrame } from './next-frame.tsx';
import { Notice } from './notice.tsx';

/** The home screen starts with a glance. */
const FIRST_PAGE_SIZE = 5;
const PAGE_SIZE = 20;
/** Every page here is read again at each change. Further back, the list of all activity takes over. */
const MAX_PAGES = 4;

/** The first row bears the cost of its fonts, so it has a frame to itself. */
function Rows({ items }: { items: readonly Activity[] }) {
  const shown = useIsPastFirstFrame() ? items : items.slice(0, 1);
  return (
    <ul>
      {shown.map((item) => (
        <ActivityRow key={item.id} item={item} />
      ))}
    </ul>
  );
}

/** The latest payments and transactions. Each page shows the next below it, so all of them stay up to date. */
export function ActivityList({ token, depth = 1 }: { token?: string; depth?: number }) {
  const [showsOlder, setShowsOlder] = useState(false);
  const limit = depth === 1 ? FIRST_PAGE_SIZE : PAGE_SIZE;
  const { value: page, problem } = useLiveAnswer(useCallback(() => api.activity({ limit, token }), [limit, token]));
  if (!page) return problem ? <Notice tone="problem">{problem}</Notice> : <Loading />;
  if (page.items.length === 0 && token === undefined) {
    return (
      <Empty icon="clock" title={t.activity.nothingYet}>
        {t.activity.willShow}
      </Empty>
    );
  }
  const hasOlder = page.next !== undefined && depth < MAX_PAGES;
  return (
    <>
      <Rows items={page.items} />
      {hasOlder && showsOlder ? (
        <ActivityList token={page.next} depth={depth + 1} />
      ) : (
        <div className="side-by-side more-activity">
          {hasOlder && (
            <Button look="quiet" onClick={() => setShowsOlder(true)}>
              {t.activity.older}
            </Button>
          )}
          <Link to="/activity" className="button quiet" data-testid="activity-all">
            {t.activity.all}
          </Link>
        </div>
      )}
    </>
  );
}
