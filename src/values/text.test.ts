import fc from 'fast-check';
import { expect, test } from 'vitest';
import { displayText, quoted } from './text.ts';

test('writing of any script, and joined emoji, are left alone', () => {
  for (const text of ['1 cup of coffee', 'ナンセンス 1杯', 'قهوه\u200cها', '👩\u200d👩\u200d👧', '<b>&amp;</b>']) {
    expect(displayText(text)).toBe(text);
  }
});

test('line breaks and tabs become spaces', () => {
  expect(displayText('a\r\nb\nc\td\u2028e')).toBe('a b c d e');
});

test.each([0x00, 0x08, 0x1b, 0x7f, 0x9b, 0x61c, 0x200e, 0x200f, 0x202a, 0x202e, 0x2066, 0x2069, 0xd800])(
  'character %i is visibly replaced',
  (code) => expect(displayText(`a${String.fromCharCode(code)}b`)).toBe('a\ufffdb'),
);

test('text that is safe to show stays as it is', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'binary' }), (text) => displayText(displayText(text)) === displayText(text)),
    { seed: 1 },
  );
});

test('a quotation is short and safe', () => {
  expect(quoted('a\u202eb')).toBe('"a\ufffdb"');
  expect(quoted('x'.repeat(1000))).toBe(`"${'x'.repeat(40)}…"`);
});
