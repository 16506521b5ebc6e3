import type { ReactNode } from 'react';
import { t } from '../languages/words.ts';
import { abbreviate } from '../text/format.ts';
import { CopyButton } from './copy-button.tsx';

export function Details({ children }: { children: ReactNode }) {
  return <dl className="details card">{children}</dl>;
}

/** One row, left out if it has no value. */
export function Detail({ name, children }: { name: string; children?: ReactNode }) {
  if (children === undefined || children === '' || children === false) return null;
  return (
    <div>
      <dt>{name}</dt>
      <dd>
        <bdi>{children}</bdi>
      </dd>
    </div>
  );
}

/** A row for an identifier, shortened, with a button that copies all of it. */
export function IdDetail({ name, id }: { name: string; id: string | undefined }) {
  if (id === undefined) return null;
  return (
    <div>
      <dt>{name}</dt>
      <dd className="id">
        <span className="code one-line" title={id}>
          {abbreviate(id)}
        </span>
        <CopyButton text={id} what={t.common.inSentence(name)} compact />
      </dd>
    </div>
  );
}
