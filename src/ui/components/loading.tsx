import { t } from '../languages/words.ts';

/** Stands for something that is on its way. It fades in late, so a short wait shows nothing. */
export function Loading({ children = t.common.loading }: { children?: string }) {
  return (
    <p className="loading" role="status">
      <span className="spinner" />
      {children}
    </p>
  );
}
