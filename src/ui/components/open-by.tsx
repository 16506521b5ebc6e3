import { t } from '../languages/words.ts';
import { useWallet } from '../state/wallet.ts';
import { openByNoteOf } from '../text/away-words.ts';
import { Link } from './link.tsx';

/** The date by which the wallet must next be opened, if there is one. */
export function OpenByLine() {
  const wallet = useWallet();
  if (!wallet.openBy) return null;
  return (
    <p className="hint footnote" data-testid="open-by" data-reason={wallet.openBy.reason}>
      {openByNoteOf(wallet)}.{' '}
      <Link to="/settings/away" className="text-link">
        {t.backup.away.why}
      </Link>
    </p>
  );
}
