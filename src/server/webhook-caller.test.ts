import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { addressGuard } from './gateway/address-guard.ts';
import { listenHttp } from './http-server.ts';
import { webhookCaller } from './webhook-caller.ts';

const signed = { body: '{"method":"lsps5.payment_incoming"}', timestamp: 'now', signature: 'signed' };

test('a webhook is posted to the address that the guard found, and nowhere else', async () => {
  const heard = [];
  const server = await listenHttp({ host: '127.0.0.1', port: 0 }, async (request) => {
    heard.push({
      url: request.url,
      method: request.method,
      body: await request.text(),
      ...Object.fromEntries(request.headers),
    });
    return new Response(null, request.url.endsWith('/moved') ? { status: 307, headers: { location: '/wake' } } : {});
  });
  onTestFinished(() => server.close());
  const at = (path) => new URL(`http://push.test:${server.port}${path}`);
  const resolve = async () => ['127.0.0.1'];
  const guard = addressGuard({ resolve, allow: ['127.0.0.1'] });

  const guarded = webhookCaller({ guard: addressGuard({ resolve }), allowHttp: true });
  await expect(guarded.call(at('/wake'), signed)).rejects.toThrow('No public address');
  await expect(webhookCaller({ guard }).call(at('/wake'), signed)).rejects.toThrow('Only https://');
  const caller = webhookCaller({ guard, allowHttp: true });
  await caller.call(at('/wake?device=1'), signed);
  await expect(caller.call(at('/moved'), signed)).rejects.toThrow('status 307');
  expect(heard).toMatchObject([
    {
      url: at('/wake?device=1').href,
      method: 'POST',
      body: signed.body,
      'x-lsps5-timestamp': 'now',
      'x-lsps5-signature': 'signed',
    },
    { url: at('/moved').href },
  ]);
});

test('a webhook that answers by switching protocols fails, and so gives its place back', async () => {
  const headers = { connection: 'upgrade', upgrade: 'websocket' };
  const server = createServer((_, response) => response.writeHead(101, headers).end());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const caller = webhookCaller({ guard: async () => ['127.0.0.1'], allowHttp: true });
  const call = caller.call(new URL(`http://push.test:${server.address().port}/wake`), signed);
  await expect(call).rejects.toMatchObject({ code: 'connectionFailed' });
});
