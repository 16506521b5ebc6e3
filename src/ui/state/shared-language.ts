/** The choice of language, where the service worker can read it: it has no `localStorage`. */
import type { LanguageChoice } from '../languages/choice.ts';

const NAME = 'leyden-language';

export async function shareLanguage(choice: LanguageChoice): Promise<void> {
  await (await caches.open(NAME)).put(NAME, new Response(choice));
}

export async function sharedLanguage(): Promise<LanguageChoice> {
  const stored = await caches.match(NAME, { cacheName: NAME }).catch(() => undefined);
  return ((await stored?.text()) ?? 'automatic') as LanguageChoice;
}
