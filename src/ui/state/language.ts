import { type LanguageChoice, resolveChoice } from '../languages/choice.ts';
import { language, loadLanguage } from '../languages/words.ts';
import { observable } from './observable.ts';
import { preference } from './preference.ts';

export const languageChoice = preference<LanguageChoice>('language', ['automatic', 'en', 'es', 'de']);

const spoken = observable<{ readonly isAsChosen: boolean } | undefined>(undefined);

/** Nothing until there are words to show. If a catalogue cannot be fetched, the words stay as they were. */
export const useSpoken = spoken.use;

async function speak(): Promise<void> {
  const wanted = resolveChoice(languageChoice.get(), navigator.languages);
  await loadLanguage(wanted.language, wanted.locale).catch(console.warn);
  document.documentElement.lang = language;
  spoken.set({ isAsChosen: language === wanted.language });
}

// One at a time, so that a slow catalogue cannot arrive after a later choice.
let turn = speak();
languageChoice.subscribe(() => {
  turn = turn.then(speak);
});
