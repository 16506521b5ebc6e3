import type { Language } from './words.ts';

/** Each in its own language, so that it can be found from any other. */
export const LANGUAGE_NAMES: Readonly<Record<Language, string>> = { en: 'English', es: 'Español', de: 'Deutsch' };

export type LanguageChoice = Language | 'automatic';

const isLanguage = (code: string): code is Language => Object.hasOwn(LANGUAGE_NAMES, code);

/**
 * The words and the formats for a choice, given the browser's languages in order of preference.
 * Left to the browser, numbers and dates are written its way, even if we do not speak its language.
 */
export function resolveChoice(
  choice: LanguageChoice,
  preferred: readonly string[],
): { language: Language; locale?: string } {
  if (choice === 'automatic') {
    return { language: preferred.map((tag) => tag.replace(/-.*/, '')).find(isLanguage) ?? 'en' };
  }
  // Mexico and Spain share words, but not the decimal mark.
  const regional = preferred.find((tag) => /^([a-z]{2})-(?:[A-Z]{2}|\d{3})$/.exec(tag)?.[1] === choice);
  return { language: choice, locale: regional ?? choice };
}
