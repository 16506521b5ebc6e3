import { expect, test } from 'vitest';
import { boundedBody, MAX_BODY_BYTES } from './request-body.ts';

test('a body that is not kept is still held to the limit', async () => {
  const read = (length, keep) =>
    boundedBody(new Request('http://localhost', { method: 'POST', body: new Uint8Array(length) }), { keep });
  expect((await read(MAX_BODY_BYTES, true)).length).toBe(MAX_BODY_BYTES);
  expect((await read(MAX_BODY_BYTES, false)).length).toBe(0);
  expect(await read(MAX_BODY_BYTES + 1, false)).toBeUndefined();
});
