import { displayText } from '../../values/text.ts';
import type { Particulars } from '../../wallet/app-api.ts';
import { descriptionOf } from '../text/activity-words.ts';
import { Detail } from './details.tsx';
import { Icon } from './icon.tsx';

/** Rows for who is paid and what for. What the wallet has checked is told apart from what is merely claimed. */
export function ParticularsRows({ of }: { of: Particulars }) {
  const { recipient, issuer } = of;
  return (
    <>
      <Detail name="To">
        {recipient && (
          <span data-testid="review-recipient">
            {displayText(recipient)}
            <small className="verified">
              <Icon name="check" />
              {recipient.startsWith('₿') ? 'Verified by DNSSEC' : 'Confirmed by its server'}
            </small>
          </span>
        )}
      </Detail>
      <Detail name="Issuer">
        {issuer && (
          <>
            {displayText(issuer)}
            <small>as the offer claims, not verified</small>
          </>
        )}
      </Detail>
      <Detail name="For">{descriptionOf(of)}</Detail>
    </>
  );
}
