import { LeydenError, messageOf } from '../../values/errors.ts';
import { t } from '../languages/words.ts';

/** An error that the page raises itself, with a sentence from the catalogue. It is shown as it is. */
export class Refusal extends LeydenError {}

/**
 * What to tell the user about anything that was thrown. The wallet speaks English, so other languages get the meaning
 * of its code first, and then its sentence, which has the particulars.
 */
export function problemText(error: unknown): string {
  const { meanings } = t.problems;
  if (!meanings || error instanceof Refusal) return messageOf(error);
  return `${meanings[error instanceof LeydenError ? error.code : 'unexpected']} (${messageOf(error)})`;
}
