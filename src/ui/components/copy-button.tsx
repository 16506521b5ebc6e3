import { useEffect, useState } from 'react';
import { t } from '../languages/words.ts';
import { Button } from './button.tsx';
import { Icon } from './icon.tsx';

const FEEDBACK_MS = 2000;

/** Copies `text`, which `what` names. The `compact` one is only an icon, for a row of details. */
export function CopyButton({ text, what, compact = false }: { text: string; what: string; compact?: boolean }) {
  const [outcome, setOutcome] = useState<'check' | 'cross'>();
  useEffect(() => {
    const timer = outcome && setTimeout(() => setOutcome(undefined), FEEDBACK_MS);
    return () => clearTimeout(timer);
  }, [outcome]);

  const copy = () =>
    navigator.clipboard.writeText(text).then(
      () => setOutcome('check'),
      () => setOutcome('cross'),
    );
  const words = outcome ? { check: t.common.copied, cross: t.common.notCopied }[outcome] : t.common.copy(what);
  if (compact) {
    return (
      <button type="button" className="icon-button" onClick={copy} aria-label={words} title={words}>
        <Icon name={outcome ?? 'copy'} />
      </button>
    );
  }
  return (
    <Button icon={outcome ?? 'copy'} onClick={copy} aria-live="polite">
      {words}
    </Button>
  );
}
