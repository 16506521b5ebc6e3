import { useEffect, useMemo, useState } from 'react';
import type { ActivityQuery } from '../../wallet/app-api.ts';
import { ActivityResults } from '../components/activity-results.tsx';
import { Link } from '../components/link.tsx';
import { Screen } from '../components/screen.tsx';
import { SelectField } from '../components/select-field.tsx';
import { t } from '../languages/words.ts';
import { observable } from '../state/observable.ts';
import '../styles/activity.css';

const TYPING_PAUSE_MS = 200;

const FILTERS = {
  all: {},
  received: { direction: 'received' },
  sent: { direction: 'sent' },
  pending: { status: 'pending' },
  failed: { status: 'failed' },
} as const satisfies Record<string, ActivityQuery>;

interface Choices {
  readonly text: string;
  readonly filter: keyof typeof FILTERS;
  readonly way: NonNullable<ActivityQuery['method']> | 'all';
}

/** They outlast a visit to a payment's details, and stay out of the URL and so of the browser's history. */
const choices = observable<Choices>({ text: '', filter: 'all', way: 'all' });
const choose = (change: Partial<Choices>) => choices.set({ ...choices.get(), ...change });

function useAfterPause(typed: string): string {
  const [text, setText] = useState(typed);
  useEffect(() => {
    const timer = setTimeout(() => setText(typed), TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [typed]);
  return text;
}

export default function AllActivity() {
  const { text: typed, filter, way } = choices.use();
  const text = useAfterPause(typed.trim());
  const query = useMemo(
    () => ({ text, ...FILTERS[filter], ...(way !== 'all' && { method: way }) }),
    [text, filter, way],
  );
  const words = t.activity.search;
  return (
    <Screen title={t.activity.title}>
      <search className="activity-search">
        <input
          type="search"
          className="control"
          aria-label={words.label}
          placeholder={words.placeholder}
          value={typed}
          onChange={(event) => choose({ text: event.target.value })}
          maxLength={2000}
          spellCheck={false}
          autoComplete="off"
        />
        <SelectField
          label={words.show}
          value={filter}
          options={words.filters}
          onChange={(filter) => choose({ filter })}
        />
        <SelectField label={words.way} value={way} options={words.ways} onChange={(way) => choose({ way })} />
        <Link to="/activity/files" className="button quiet">
          {t.activity.files.title}
        </Link>
      </search>
      <ActivityResults query={query} />
    </Screen>
  );
}
