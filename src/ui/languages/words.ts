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

export async function loadLanguage(language: Language): Promise<void> {
  t = (await CATALOGUES[language]()).catalogue;
}
