import { expose, wrap } from 'comlink';
import { expect, onTestFinished, test } from 'vitest';
import { LeydenError } from '../../values/errors.ts';
import { carryErrorCodes } from './error-transfer.ts';

function thrownAcross(error) {
  const { port1, port2 } = new MessageChannel();
  onTestFinished(() => port1.close());
  carryErrorCodes();
  expose(() => Promise.reject(error), port1);
  return wrap(port2)().catch((caught) => caught);
}

test('a refusal crosses with its code and its sentence', async () => {
  const caught = await thrownAcross(new LeydenError('expired', 'This invoice has expired.'));
  expect(caught).toBeInstanceOf(LeydenError);
  expect(caught).toMatchObject({ code: 'expired', message: 'This invoice has expired.' });
});

test('any other error crosses with its message, and gains no code', async () => {
  expect(await thrownAcross(new TypeError('Not a function'))).toStrictEqual(new Error('Not a function'));
});
