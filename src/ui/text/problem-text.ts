/** The wallet speaks English. This says the same in the user's language. */
import { type ErrorCode, LeydenError, messageOf } from '../../values/errors.ts';
import { displayText } from '../../values/text.ts';
import type { Activity, ClosedChannel } from '../../wallet/app-api.ts';
import type { Trouble } from '../languages/en/problems.ts';
import { locale, t } from '../languages/words.ts';

/** An error that the page raises itself, with a sentence from the catalogue. It is shown as it is. */
export class Refusal extends LeydenError {}

/** The translation of `english`, or else its `gist` followed by the English, which has the particulars. */
function retold(english: string, gist: string | undefined): string {
  return t.problems.translation?.translate(english, locale) ?? (gist ? `${gist} (${english})` : english);
}

/** What to tell the user about anything that was thrown. */
export function problemText(error: unknown): string {
  if (error instanceof Refusal) return error.message;
  const code = error instanceof LeydenError ? error.code : 'unexpected';
  return retold(messageOf(error), t.problems.translation?.meanings[code]);
}

/** For a sentence in the wallet's view, such as why a server cannot be used. */
export function troubleText(trouble: Trouble, english: string): string;
export function troubleText(trouble: Trouble, english: string | undefined): string | undefined;
export function troubleText(trouble: Trouble, english: string | undefined): string | undefined {
  return english && retold(displayText(english), t.problems.translation?.troubles[trouble]);
}

/** Why the wallet did not open. */
export const brokenText = ({ problem, code }: { problem: string; code?: ErrorCode }): string =>
  code ? problemText(new LeydenError(code, problem)) : troubleText('opening', problem);

/** Why a payment failed or is held up, and what to do next. */
export function failureText(item: Activity): string | undefined {
  if (!item.failure) return undefined;
  if (item.kind !== 'lightning') return troubleText('broadcast', item.failure);
  const { failures } = t.problems.translation ?? {};
  const english = displayText(item.failure);
  const words = item.failureCause && failures?.[item.failureCause];
  if (!words) return retold(english, t.problems.translation?.meanings.unexpected);
  // Only this cause leaves something out: the recipient's own words, or what was wrong with their invoice.
  return item.failureCause === 'noInvoice' ? retold(english, words) : words;
}

export const closureText = ({ reason, cause }: ClosedChannel): string =>
  retold(reason, cause && t.problems.translation?.closures[cause]);
