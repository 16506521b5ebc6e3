import { displayText } from '../../values/text.ts';
import type { Particulars } from '../../wallet/app-api.ts';
import { t } from '../languages/words.ts';
import { descriptionOf } from '../text/activity-words.ts';
import { Detail } from './details.tsx';
import { Icon } from './icon.tsx';

/** Rows for who is paid and what for. What the wallet has checked is told apart from what is merely claimed. */
export function ParticularsRows({ of }: { of: Particulars }) {
  const { recipient, issuer } = of;
  return (
    <>
      <Detail name={t.send.review.to}>
        {recipient && (
          <span data-testid="review-recipient">
            {displayText(recipient)}
            <small className="verified">
              <Icon name="check" />
              {recipient.startsWith('₿') ? t.send.review.byDnssec : t.send.review.byServer}
            </small>
          </span>
        )}
      </Detail>
      <Detail name={t.send.review.issuer}>
        {issuer && (
          <>
            {displayText(issuer)}
            <small>{t.send.review.unverified}</small>
          </>
        )}
      </Detail>
      <Detail name={t.send.review.for}>{descriptionOf(of)}</Detail>
    </>
  );
}
