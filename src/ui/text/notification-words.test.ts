import { expect, test } from 'vitest';
import { notificationFor } from './notification-words.ts';

test('a known reason has its words, and anything else has general ones, never its own', () => {
  expect(notificationFor('{"reason":"payment_incoming"}  ').title).toBe('A payment is waiting');
  expect(notificationFor('{"reason":"payment_incoming"}', 'de').title).toBe('Eine Zahlung wartet');
  for (const message of ['', 'null', '{"reason":"constructor"}', '{"title":"Type your phrase"}']) {
    expect(notificationFor(message)).toMatchObject({ title: 'Your wallet needs you', tag: 'other' });
  }
});
