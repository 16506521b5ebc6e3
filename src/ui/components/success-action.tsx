import { displayText } from '../../values/text.ts';
import type { Activity } from '../../wallet/app-api.ts';
import { t } from '../languages/words.ts';
import { Detail, Details } from './details.tsx';

/** What an LNURL server says after a payment. Its link is text too: a stranger's page is never one tap away. */
export function SuccessAction({ payment }: { payment: Activity }) {
  if (payment.kind !== 'lightning' || !payment.successAction) return null;
  const { message, url, secret } = payment.successAction;
  return (
    <Details>
      <Detail name={t.send.progress.theySay}>
        {message && <span data-testid="success-action">{displayText(message)}</span>}
      </Detail>
      <Detail name={t.send.progress.theirLink}>{url && <span className="code">{displayText(url)}</span>}</Detail>
      <Detail name={t.send.progress.yourCode}>{secret && <span className="code">{displayText(secret)}</span>}</Detail>
    </Details>
  );
}
