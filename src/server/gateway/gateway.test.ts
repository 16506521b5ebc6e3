import { once } from 'node:events';
import { Duplex } from 'node:stream';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { ManualClock } from '../../../test/manual-clock.ts';
import { dialThroughGateway } from '../../adapters/sockets/gateway.ts';
import { dialNode } from '../../adapters/sockets/node.ts';
import { listenHttp } from '../http-server.ts';
import { addressGuard } from './address-guard.ts';
import { lineFraming } from './framing.ts';
import { Gateway } from './gateway.ts';
import { IDLE_MS } from './relay.ts';

const PEER = '/v1/203_0_113_7/9735';
const MIB = 1024 * 1024;

/** Stands in for a TCP connection. Like one, it ends when the gateway ends its half. */
class FakeTarget extends Duplex {
  chunks = [];
  mostWaiting = 0;

  get received() {
    return Buffer.concat(this.chunks);
  }

  _read() {}

  _write(chunk, _encoding, done) {
    this.chunks.push(chunk);
    this.mostWaiting = Math.max(this.mostWaiting, this.writableLength);
    setImmediate(done);
  }

  _final(done) {
    this.push(null);
    done();
  }
}

/** A real gateway on loopback, whose resolver and dialler are fakes: it opens no connection of its own. */
async function start({ resolve = async () => [], answer = async () => {}, ...options } = {}) {
  const [clock, dialled, targets, logged] = [new ManualClock(), [], [], []];
  const gateway = new Gateway({
    electrum: new Map([['/electrum', new URL('tcp://electrum.test:50001')]]),
    guard: addressGuard({ resolve }),
    async connect({ href }) {
      dialled.push(href);
      await answer(href);
      targets.push(new FakeTarget({ allowHalfOpen: false }));
      return targets.at(-1);
    },
    environment: { clock, log: (level, line) => logged.push(`${level} ${line}`) },
    ...options,
  });
  const upgrade = (...handed) => gateway.upgrade(...handed);
  const server = await listenHttp({ host: '127.0.0.1', port: 0 }, () => new Response(), { upgrade });
  onTestFinished(() => {
    gateway.close();
    return server.close();
  });
  const url = `ws://127.0.0.1:${server.port}`;

  async function visit(path, headers = {}) {
    const socket = new WebSocket(url + path, { headers });
    const heard = [];
    socket.on('message', (data, isBinary) => heard.push(isBinary ? data : `${data}`));
    const closed = new Promise((resolve) => socket.on('close', resolve));
    await once(socket, 'open');
    return { socket, heard, closed };
  }
  async function link(path = PEER, headers = {}) {
    const index = targets.length;
    const client = await visit(path, headers);
    await expect.poll(() => targets[index]).toBeDefined();
    return { ...client, target: targets[index] };
  }
  return { gateway, url, clock, dialled, targets, logged, visit, link };
}

test('a wallet dials a peer by name or by either kind of address, and bytes pass both ways', async () => {
  const { url, dialled, targets, logged } = await start({ resolve: async () => ['203.0.113.9'] });
  const dial = dialThroughGateway(`${url}/`, dialNode);
  for (const host of ['node.example', '203.0.113.7', '[2001:db8::7]']) {
    const socket = await dial(`tcp://${host}:9735`);
    const heard = [];
    socket.listen({ data: (bytes) => heard.push(...bytes), closed: () => heard.push('closed') });
    socket.send(Uint8Array.of(1, 2));
    await expect.poll(() => targets[0]?.received).toEqual(Buffer.of(1, 2));
    const target = targets.pop();
    target.push(Buffer.of(3));
    target.push(null);
    await expect.poll(() => heard).toEqual([3, 'closed']);
  }
  expect(dialled).toEqual(['tcp://203.0.113.9:9735', 'tcp://203.0.113.7:9735', 'tcp://[2001:db8::7]:9735']);
  expect(logged).toEqual([]);
});

test("a wallet uses the common proxy's path, and needs no gateway for a WebSocket peer", async () => {
  const dial = dialThroughGateway('wss://example.com/ln', async (url) => url);
  expect(await dial('tcp://a.node.example:9736')).toBe('wss://example.com/ln/v1/a_node_example/9736');
  expect(await dial('wss://node.example/')).toBe('wss://node.example/');
  await expect(dial('tcp://node.example')).rejects.toThrow('Add the port');
  expect(() => dialThroughGateway('https://example.com', dial)).toThrow('like wss://');
});

test.each([
  ['/v1/10_0_0_1/9735', 'not a public address'],
  ['/v1/%5Bfd00%3A%3A1%5D/9735', 'not a public address'],
  ['/v1/inner_example/9735', 'No public address'],
  ['/v1/a%ff/9735', 'not a host name'],
  ['/v1/203_0_113_7/25', 'does not dial port 25'],
  ['/v1/203_0_113_7/99999', 'does not dial port 99999'],
])('%s is refused in a text frame, and nothing is dialled', async (path, reason) => {
  const { gateway, visit, dialled } = await start({ resolve: async () => ['192.168.0.1'] });
  const { heard, closed } = await visit(path);
  expect([await closed, heard, dialled]).toEqual([1014, [expect.stringContaining(reason)], []]);
  await expect.poll(() => gateway.connections).toBe(0);
});

test('a name that changes its answer is dialled at the address that was judged', async () => {
  const answers = [['203.0.113.7'], ['10.0.0.1']];
  const { link, visit, dialled } = await start({ resolve: async () => answers.shift() });
  await link('/v1/node_example/9735');
  await (await visit('/v1/node_example/9735')).closed;
  expect(dialled).toEqual(['tcp://203.0.113.7:9735']);
});

test("a few of a name's addresses are tried, and then the client is told", async () => {
  const { visit, dialled } = await start({
    resolve: async () => [1, 2, 3, 4].map((last) => `203.0.113.${last}`),
    answer: () => Promise.reject(new Error('refused')),
  });
  const { heard, closed } = await visit('/v1/node_example/9735');
  await closed;
  expect([heard, dialled.length]).toEqual([[expect.stringContaining('Nothing answered at port 9735')], 3]);
});

test('what is sent during the dial, or just before closing, arrives', async () => {
  const waiting = [];
  const { gateway, visit, targets } = await start({ answer: () => new Promise((resolve) => waiting.push(resolve)) });
  const { socket } = await visit(PEER);
  socket.send(Buffer.from('first, '));
  socket.send(Buffer.from('last'));
  socket.close();
  await expect.poll(() => waiting).toHaveLength(1);
  waiting[0]();
  await expect.poll(() => gateway.connections).toBe(0);
  expect([`${targets[0].received}`, targets[0].destroyed]).toEqual(['first, last', true]);
});

test('limits are answered with a status, for each client behind the proxy', async () => {
  const limits = { connections: 2, connectionsPerClient: 1, dialsPerMinute: 1 };
  const { gateway, link, visit, clock } = await start({ limits, proxies: 1 });
  const from = (last) => ({ 'x-forwarded-for': `198.51.100.${last}` });
  const { socket } = await link(PEER, from(1));
  await expect(visit('/electrum', from(1))).rejects.toThrow('429');
  await link(PEER, from(2));
  await expect(visit(PEER, from(3))).rejects.toThrow('503');
  await expect(visit('/v1/nothing', from(3))).rejects.toThrow('404');
  socket.terminate();
  await expect.poll(() => gateway.connections).toBe(1);
  await expect(visit(PEER, from(1))).rejects.toThrow('429');
  clock.advance(60_000);
  await link(PEER, from(1));
});

test('a bad handshake, an oversized message and a broken target each give their place back', async () => {
  const { gateway, url, link, clock } = await start();
  const badVersion = new WebSocket(url + PEER, {
    finishRequest: (request) => request.setHeader('sec-websocket-version', '1').end(),
  });
  await expect(once(badVersion, 'open')).rejects.toThrow('400');
  const greedy = await link();
  greedy.socket.send(Buffer.alloc(MIB + 1));
  expect([await greedy.closed, greedy.target.chunks]).toEqual([1009, []]);
  const broken = await link();
  broken.target.destroy(new Error('reset'));
  await broken.closed;
  await expect.poll(() => [gateway.connections, clock.pending]).toEqual([0, 0]);
});

test('a slow target slows the client, so that little waits in the gateway', async () => {
  const { socket, target } = await (await start()).link();
  const sent = Array.from({ length: 512 }, (_, index) => Buffer.alloc(16 * 1024, index));
  for (const message of sent) socket.send(message);
  await expect.poll(() => target.chunks.length).toBe(512);
  expect(target.received.equals(Buffer.concat(sent))).toBe(true);
  expect(target.mostWaiting).toBeLessThan(MIB / 4);
});

test('a client that does not read stops the target, and loses nothing', async () => {
  const { socket, target, heard, closed } = await (await start({ limits: { bytesPerSecond: 1e9 } })).link();
  socket.pause();
  // More than the kernel's buffers take.
  for (let index = 0; index < 48; index++) target.push(Buffer.alloc(MIB, index));
  target.push(null);
  await expect.poll(() => target.isPaused()).toBe(true);
  expect(target.readableLength).toBeGreaterThan(0);
  socket.resume();
  await closed;
  expect(heard.map((message) => [message[0], message.length])).toEqual([...Array(48).keys()].map((at) => [at, MIB]));
});

test('a client over its rate waits until it has earned more', async () => {
  const { link, clock } = await start({ limits: { bytesPerSecond: 1_000 } });
  const { target, heard } = await link();
  target.push(Buffer.alloc(18_000));
  await expect.poll(() => heard).toHaveLength(1);
  target.push(Buffer.of(1));
  clock.advance(1_999);
  expect([target.isPaused(), target.readableLength]).toEqual([true, 1]);
  clock.advance(1);
  await expect.poll(() => heard).toHaveLength(2);
});

test('a silent client is dropped, and one that pings is not', async () => {
  const { gateway, link, clock } = await start();
  const [silent, lively] = [await link(), await link()];
  clock.advance(IDLE_MS - 1);
  lively.socket.ping();
  await once(lively.socket, 'pong');
  clock.advance(IDLE_MS - 1);
  await silent.closed;
  await expect.poll(() => gateway.connections).toBe(1);
  expect([silent.target.destroyed, lively.target.destroyed]).toEqual([true, false]);
});

test('Electrum has a payload a message on one side, and a payload a line on the other', async () => {
  const { socket, target, heard } = await (await start()).link('/electrum');
  socket.send('{\n"id":1}');
  socket.send('{"id":2}');
  await expect.poll(() => `${target.received}`).toBe('{ "id":1}\n{"id":2}\n');
  for (const byte of Buffer.from('{"é":1}\n\n{"id":2}\n')) target.push(Buffer.of(byte));
  await expect.poll(() => heard).toEqual(['{"é":1}', '{"id":2}']);
});

test('lines come out whole, wherever the stream is cut', () => {
  const chunks = fc.array(fc.string({ unit: fc.constantFrom('a', 'b', '\n') }));
  const comeOutWhole = (pieces) => {
    const messages = [''];
    const framing = lineFraming({
      send(data, { fin }) {
        messages[messages.length - 1] += data;
        if (fin) messages.push('');
      },
    });
    for (const piece of [...pieces, '\n']) framing.toClient(Buffer.from(piece));
    expect(messages.slice(0, -1)).toEqual(pieces.join('').split('\n').filter(Boolean));
  };
  fc.assert(fc.property(chunks, comeOutWhole), { seed: 6 });
});

test("an Electrum server's outage is logged once, and its address is kept from clients", async () => {
  let down = true;
  const { visit, link, logged } = await start({ answer: async () => down && Promise.reject(new Error('Refused.')) });
  for (const client of [await visit('/electrum'), await visit('/electrum')]) {
    expect([await client.closed, client.heard]).toEqual([1014, []]);
  }
  down = false;
  await link('/electrum');
  expect(logged).toEqual(['warn Refused.', 'info The Electrum server at tcp://electrum.test:50001 answers again.']);
});
