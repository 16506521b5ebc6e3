import { readdirSync, readFileSync } from 'node:fs';
import { afterEach, expect, test } from 'vitest';
import { LeydenError } from '../../values/errors.ts';
import { insufficientFunds } from '../../wallet/onchain/coin-selection.ts';
import { readPhrase } from '../../wallet/phrase.ts';
import { parseRequest } from '../../wallet/requests/parse-request.ts';
import { WALLET_SENTENCES } from '../languages/wallet-sentences.ts';
import { loadLanguage, t } from '../languages/words.ts';
import { brokenText, closureText, failureText, problemText, troubleText } from './problem-text.ts';

afterEach(() => loadLanguage('en'));

function refusalOf(action) {
  try {
    return action();
  } catch (error) {
    return problemText(error);
  }
}

test("the wallet's own refusals come out in German, with German numbers", async () => {
  await loadLanguage('de', 'de');
  expect(refusalOf(() => parseRequest('bc1qw508d6qejxtdg4y5r3zarvary0c5xw7kv8f3t5'))).toBe(
    'In dieser Adresse fehlt ein Zeichen, oder eines ist vertippt. Kopiere sie erneut oder bitte den Empfänger um eine andere.',
  );
  expect(refusalOf(() => readPhrase(`${'abandon '.repeat(11)}abuot`))).toBe(
    'Wort 12, "abuot", ist kein Wiederherstellungswort. Meintest du "about"?',
  );
  expect(problemText(insufficientFunds(1_234_567n, [], 0n))).toBe(
    'Dem On-Chain-Guthaben fehlen samt Gebühr 1.234.567 sat. Lade die Wallet auf oder senke den Betrag.',
  );
  expect(problemText(new Error('Choose an amount from 0.001 sat to 2,099,999,999,999,999.999 sat.'))).toBe(
    'Wähle einen Betrag von 0,001 bis 2.099.999.999.999.999,999 sat.',
  );
});

test('text with a sentence that is not known gets its gist, and keeps all its English', async () => {
  await loadLanguage('es', 'es');
  const english = 'You have already paid this invoice. It rained.';
  const { meanings, troubles, closures } = t.problems.translation;
  expect(problemText(new LeydenError('alreadyPaid', english))).toBe(`${meanings.alreadyPaid} (${english})`);
  expect(troubleText('chain', english)).toBe(`${troubles.chain} (${english})`);
  expect(closureText({ reason: english, cause: 'holder' })).toBe(`${closures.holder} (${english})`);
  expect(closureText({ reason: 'Both sides agreed to close.' })).toBe('Ambas partes acordaron cerrarlo.');
  expect(brokenText({ problem: english, code: 'newerVersion' })).toBe(`${meanings.newerVersion} (${english})`);
  expect(troubleText('chain', undefined)).toBeUndefined();
});

test('a failed payment is told by its cause, and in English by its own sentence', async () => {
  const failed = (failureCause) => failureText({ kind: 'lightning', failure: 'Sold out.', failureCause });
  expect(failed('noRoom')).toBe('Sold out.');
  await loadLanguage('de', 'de');
  const { failures, meanings } = t.problems.translation;
  expect(failed('noRoom')).toBe(failures.noRoom);
  expect(failed('noInvoice')).toBe(`${failures.noInvoice} (Sold out.)`);
  for (const cause of [undefined, 'ofALaterRelease']) expect(failed(cause)).toBe(`${meanings.unexpected} (Sold out.)`);
});

test.each(['es', 'de'])('%s translates every common sentence, and fills in its values', async (language) => {
  await loadLanguage(language, language);
  const untranslated = Object.values(WALLET_SENTENCES).filter((pattern) => {
    const english = pattern.replaceAll('|', '').replaceAll('{n}', '12,345').replaceAll('{w}', 'x.y');
    const translated = t.problems.translation.translate(english, language);
    const numbers = translated?.split('12.345').length;
    return !translated || translated === english || /[{}]/.test(translated) || numbers !== pattern.split('{n}').length;
  });
  expect(untranslated).toEqual([]);
});

test('the wallet still says each of the sentences that are translated', () => {
  const root = new URL('../../', import.meta.url);
  const source = readdirSync(root, { recursive: true })
    .filter((file) => /^(wallet|node|lightning|bitcoin|adapters)\b.*(?<!\.test)\.ts$/.test(file))
    .map((file) => readFileSync(new URL(file, root), 'utf8'))
    .join();
  const pieces = Object.values(WALLET_SENTENCES).flatMap((each) => each.split(/\||\{n\}(?: sat)?|\{w\}/));
  expect(pieces.filter((piece) => !source.includes(piece.trim()))).toEqual([]);
});
