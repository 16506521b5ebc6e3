import { type Catalogue, catalogue as english } from './en/index.ts';

/** English is part of the page, so that there are words even when nothing else loads. */
const CATALOGUES = {
  en: async () => ({ catalogue: english }),
  es: () => import('./es/index.ts'),
  de: () => import('./de/index.ts'),
};

export type Language = keyof typeof CATALOGUES;

/** The words of the present language. It changes with the language, so read it while rendering and never keep it. */
export let t: Catalogue = english;

export let language: Language = 'en';

/** How numbers and dates are written and read, for `Intl`. Without one, the browser decides. */
export let locale: string | undefined;

/** Rejects, and changes nothing, if the catalogue cannot be fetched. */
export async function loadLanguage(next: Language, nextLocale?: string): Promise<void> {
  t = (await CATALOGUES[next]()).catalogue;
  language = next;
  locale = nextLocale;
}
