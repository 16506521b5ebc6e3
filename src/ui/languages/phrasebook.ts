import { type Sentences, WALLET_SENTENCES } from './wallet-sentences.ts';

/** Anything longer quotes somebody at length. */
const MAX_LENGTH = 1000;
const VALUES = { n: String.raw`(\d+(?:,\d{3})*(?:\.\d+)?)`, w: String.raw`("[^"]*"|\S+)` };

function patternOf(english: string): RegExp {
  const literal = english.replaceAll('|', '').replace(/[.?()]/g, '\\$&');
  return new RegExp(`^${literal.replace(/\{([nw])\}/g, (_, kind: 'n' | 'w') => VALUES[kind])}(?: |$)`);
}

/** Translates text that is made up of the wallet's common sentences, and writes its numbers as `locale` does. */
export function phrasebook(translations: Sentences): (english: string, locale?: string) => string | undefined {
  const entries = Object.entries(WALLET_SENTENCES).map(([id, english]) => ({
    pattern: patternOf(english),
    kinds: english.match(/\{[nw]\}/g) ?? [],
    translation: translations[id as keyof Sentences],
  }));
  return function translate(english, locale): string | undefined {
    if (english.length > MAX_LENGTH) return undefined;
    for (const { pattern, kinds, translation } of entries) {
      const match = pattern.exec(english);
      if (!match) continue;
      const first = translation.replace(/\{(\d)\}/g, (_, place) => {
        const value = match[place] ?? '';
        if (kinds[place - 1] !== '{n}') return value;
        // From the digits themselves: an amount with its millisatoshis may not fit a float.
        return new Intl.NumberFormat(locale).format(value.replaceAll(',', '') as `${number}`);
      });
      if (match[0].length === english.length) return first;
      const rest = translate(english.slice(match[0].length), locale);
      return rest && `${first} ${rest}`;
    }
    return undefined;
  };
}
