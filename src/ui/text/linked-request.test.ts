import { expect, test } from 'vitest';
import { linkedRequest } from './linked-request.ts';

const INVOICE = `lnbc1${'q'.repeat(50)}`;

test.each([
  [`web+lightning:${INVOICE}`, `lightning:${INVOICE}`],
  ['bitcoin:bc1qx?amount=1&label=a%20b', 'bitcoin:bc1qx?amount=1&label=a%20b'],
  [`Pay me\nat ${INVOICE}, thanks`, INVOICE],
  [' alice@example.com\n', 'alice@example.com'],
])('%s is read as %s', (text, request) => expect(linkedRequest(encodeURIComponent(text))).toBe(request));

test('a broken or endless link is left for the wallet to refuse', () => {
  expect(linkedRequest('%E0%')).toBe('%E0%');
  expect(linkedRequest('x'.repeat(1e6))).toHaveLength(20_000);
});
