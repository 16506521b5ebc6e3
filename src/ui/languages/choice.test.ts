import { afterEach, expect, test } from 'vitest';
import { LeydenError } from '../../values/errors.ts';
import { formatBlockTime, formatExact, formatSats } from '../text/format.ts';
import { problemText, Refusal } from '../text/problem-text.ts';
import { resolveChoice } from './choice.ts';
import { loadLanguage } from './words.ts';

afterEach(() => loadLanguage('en'));

test.each([
  ['automatic', ['fr-FR', 'de-CH', 'en'], { language: 'de' }],
  ['automatic', ['ja', 'constructor'], { language: 'en' }],
  ['automatic', [], { language: 'en' }],
  ['es', ['en-US', 'es-419'], { language: 'es', locale: 'es-419' }],
  ['de', ['en-US'], { language: 'de', locale: 'de' }],
  ['en', ['en-US@posix'], { language: 'en', locale: 'en' }],
])('%s in a browser that prefers %j', (choice, preferred, resolved) => {
  expect(resolveChoice(choice, preferred)).toEqual(resolved);
});

test('numbers follow the locale, and spans of time the language', async () => {
  const shown = () => [formatSats(1_234_567n), formatExact(1500n), formatBlockTime(432)].join('|').replace(/\s/g, ' ');
  await loadLanguage('de', 'de-DE');
  expect(shown()).toBe('1.234.567 sat|1,5 sat|3 Tage');
  await loadLanguage('es', 'es-MX');
  expect(shown()).toBe('1,234,567 sat|1.5 sat|3 días');
  await loadLanguage('en', 'fr-FR');
  expect(shown()).toBe('1 234 567 sat|1,5 sat|3 days');
});

test("a refusal is told in the user's language, and keeps its particulars", async () => {
  const expired = new LeydenError('expired', 'This invoice expired an hour ago.');
  expect(problemText(expired)).toBe('This invoice expired an hour ago.');
  await loadLanguage('es');
  expect(problemText(expired)).toBe('Esto ha caducado. Pide uno nuevo. (This invoice expired an hour ago.)');
  expect(problemText(new TypeError('Oops'))).toBe('Algo salió mal. Vuelve a intentarlo. (Oops)');
  expect(problemText(new Refusal('invalidAmount', 'Escribe un importe.'))).toBe('Escribe un importe.');
});
