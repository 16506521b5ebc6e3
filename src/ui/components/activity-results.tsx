import { type ComponentProps, type CSSProperties, useEffect, useRef, useState } from 'react';
import type { ActivityQuery } from '../../wallet/app-api.ts';
import { t } from '../languages/words.ts';
import { useActivitySearch, useNewestId } from '../state/activity-search.ts';
import { useActivityItem } from '../state/wallet.ts';
import { formatNumber } from '../text/format.ts';
import { visibleRows } from '../text/visible-rows.ts';
import { ActivityRow } from './activity-row.tsx';
import { Button } from './button.tsx';
import { Empty } from './empty.tsx';
import { Loading } from './loading.tsx';
import { Notice } from './notice.tsx';

/** In rem, so that rows grow with the text. */
const ROW_HEIGHT = 4;
/** How far reading stays ahead of drawing. */
const ROWS_AHEAD = 20;

function useVisibleRows() {
  const list = useRef<HTMLUListElement>(null);
  const [rows, setRows] = useState({ from: 0, to: 0 });
  useEffect(() => {
    function measure() {
      const rem = Number.parseFloat(getComputedStyle(document.documentElement).fontSize);
      const next = visibleRows(list.current?.getBoundingClientRect().top ?? 0, ROW_HEIGHT * rem, innerHeight);
      setRows((last) => (last.from === next.from && last.to === next.to ? last : next));
    }
    const listening = new AbortController();
    for (const type of ['scroll', 'resize']) {
      addEventListener(type, measure, { capture: true, passive: true, signal: listening.signal });
    }
    measure();
    return () => listening.abort();
  }, []);
  return { list, ...rows };
}

/** A row that was pending when it was read follows its payment. */
function PendingRow({ item, ...rest }: ComponentProps<typeof ActivityRow>) {
  return <ActivityRow item={useActivityItem(item.id).value ?? item} {...rest} />;
}

interface Props {
  query: ActivityQuery;
  /** Says whether the first rows are in view. */
  onAtTop(isAtTop: boolean): void;
}

function Rows({ query, onAtTop }: Props) {
  const { list, from, to } = useVisibleRows();
  const { items, isComplete, problem, retry } = useActivitySearch(query, to + ROWS_AHEAD);
  useEffect(() => onAtTop(from === 0), [from, onAtTop]);
  const isFiltered = Object.values(query).some(Boolean);
  const words = t.activity.search;
  const size = { '--row': `${ROW_HEIGHT}rem`, '--rows': items.length, '--skipped': from } as CSSProperties;
  return (
    <div className="activity-results">
      <p className="visually-hidden" role="status">
        {isFiltered && isComplete && words.found(formatNumber(items.length))}
      </p>
      <ul ref={list} className="long-list" style={size}>
        {items.slice(from, to).map((item, index) => {
          const Row = item.status === 'pending' ? PendingRow : ActivityRow;
          const place = { 'aria-posinset': from + index + 1, 'aria-setsize': isComplete ? items.length : -1 };
          return <Row key={item.id} item={item} within="/activity/all" {...place} />;
        })}
      </ul>
      {problem && (
        <div className="stack">
          <Notice tone="problem">{problem}</Notice>
          <Button onClick={retry}>{t.common.tryAgain}</Button>
        </div>
      )}
      {!problem && !isComplete && <Loading>{isFiltered ? words.searching : undefined}</Loading>}
      {isComplete && items.length === 0 && (
        <Empty icon="clock" title={isFiltered ? words.noMatch : t.activity.nothingYet}>
          {isFiltered ? words.tryOther : t.activity.willShow}
        </Empty>
      )}
    </div>
  );
}

/** Draws only the rows near the window. A new entry starts the list again, but never under someone far down in it. */
export function ActivityResults({ query }: { query: ActivityQuery }) {
  const newest = useNewestId();
  const [isAtTop, setIsAtTop] = useState(true);
  const [shownFrom, setShownFrom] = useState(newest);
  if (isAtTop && shownFrom !== newest) setShownFrom(newest);
  if (shownFrom === undefined) return <Loading />;
  return <Rows key={shownFrom + JSON.stringify(query)} query={query} onAtTop={setIsAtTop} />;
}
