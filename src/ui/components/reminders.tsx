import { t } from '../languages/words.ts';
import { useWallet } from '../state/wallet.ts';
import { openByNoteOf } from '../text/away-words.ts';
import { Entry } from './entry.tsx';

/** What keeps the money safe and only the user can do: writing down the phrase, and coming back in time. */
export function Reminders() {
  const wallet = useWallet();
  const { isPhraseChecked, openBy } = wallet;
  if (isPhraseChecked && !openBy) return null;
  const { title, why } = t.lock.phrase.prompt;
  return (
    <ul className="card menu">
      {!isPhraseChecked && (
        <Entry to="/settings/phrase" icon="key" tone="caution" name={title} note={why} data-testid="phrase-prompt" />
      )}
      {openBy && (
        <Entry
          to="/settings/away"
          icon="clock"
          name={openByNoteOf(wallet)}
          data-testid="open-by"
          data-reason={openBy.reason}
        />
      )}
    </ul>
  );
}
