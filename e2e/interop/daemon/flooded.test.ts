/** Bob is the real command, with a small heap. Strangers flood him on loopback while Alice pays him. */
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFailed, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { systemEnvironment } from '../../../src/adapters/system-environment.ts';
import { NETWORKS } from '../../../src/bitcoin/networks.ts';
import { publicKey } from '../../../src/crypto/index.ts';
import { blindPath } from '../../../src/lightning/blinding/blinding.ts';
import { proposeChannel } from '../../../src/lightning/channel/opening.ts';
import { wrap } from '../../../src/lightning/messages/envelope.ts';
import { DNSSEC_PROOF, DNSSEC_QUERY, dnssecProof, dnssecQuery } from '../../../src/lightning/names/messages.ts';
import { Transport } from '../../../src/lightning/transport/transport.ts';
import { SHOP_NAME, sandboxNames } from '../../../src/sandbox/names/routes.ts';
import { apiClient } from '../../../src/server/api/client.ts';
import { listenHttp } from '../../../src/server/http-server.ts';
import { MAX_SILENT_CALLERS } from '../../../src/server/slow-callers.ts';
import { EMPTY, fromHex, toHex } from '../../../src/values/bytes.ts';
import { encode } from '../../../src/wire/codec.ts';
import { encodeMessage } from '../../../src/wire/messages/index.ts';
import { signedPair } from '../../../test/channel-pair.ts';
import { adminKey, daemonHere, daemonProcess, servedChain } from '../../../test/daemon-rig.ts';
import { newFolder } from '../../../test/new-folder.ts';
import { PLAIN_INIT } from '../../../test/peer-network.ts';

const MIB = 1024 * 1024;
const HEAP_MIB = 128;
const WAVES = 3;
/** What the waves after the first may add to resident memory. Buffers lie outside the heap, and are freed late. */
const SLACK_MIB = 64;

const random = (length) => new Uint8Array(randomBytes(length));
const times = (count, action) => Promise.all(Array.from({ length: count }, (_, index) => action(index)));
const poll = (look) => expect.poll(look, { interval: 200 });

/** On a busy machine, a kept connection can time out just as it is used again. */
const fetchAfresh = (url, init = {}) => {
  const headers = new Headers(init.headers);
  headers.set('connection', 'close');
  return fetch(url, { ...init, headers });
};

async function call(url) {
  const socket = connect(Number(new URL(url).port), '127.0.0.1').on('error', () => {});
  onTestFinished(() => void socket.destroy());
  const closed = new Promise((resolve) => socket.once('close', resolve));
  await once(socket, 'connect');
  return { socket: socket.resume(), closed };
}

/** Connects under a new key and says `count` things. Resolves once Bob has read them all, or has hung up. */
async function stranger(bob, count, message, { features = 0n, isDeaf = false } = {}) {
  const { socket, closed } = await call(bob.peerUrls.tcp);
  const transport = new Transport({ node: random(32), ephemeral: random(32) }, fromHex(bob.nodeId));
  await new Promise((established) => {
    const hear = (bytes) => {
      transport.push(new Uint8Array(bytes));
      for (let event = transport.next(); event; event = transport.next()) {
        if (event.kind === 'write') socket.write(event.bytes);
        if (event.kind !== 'established') continue;
        socket.off('data', hear);
        return established();
      }
    };
    socket.on('data', hear);
    hear(EMPTY);
  });
  const say = (each) => socket.write(transport.seal(encodeMessage(each)));
  say({ ...PLAIN_INIT, features });
  if (isDeaf) socket.pause();
  for (let index = 0; index < count && socket.writable; index++) {
    if (!say(message(index))) await Promise.race([new Promise((resolve) => socket.once('drain', resolve)), closed]);
  }
  if (isDeaf) expect(socket.writable, 'Bob still writes to a peer that does not read').toBe(false);
  socket.end();
  await closed;
}

/** Opens `count` connections that say nothing, and waits until all but `kept` have been pushed out. */
async function idlers(url, count, kept) {
  const callers = [];
  while (callers.length < count) callers.push(await call(url));
  await Promise.all(callers.slice(0, count - kept).map(({ closed }) => closed));
  expect(callers.slice(-kept / 2).filter(({ socket }) => socket.destroyed)).toEqual([]);
  for (const { socket } of callers) socket.destroy();
}

async function webSocket(bob, act) {
  const client = new WebSocket(bob.peerUrls.ws).on('error', () => {});
  const closed = new Promise((resolve) => client.once('close', resolve));
  await once(client, 'open');
  await act(client);
  return closed;
}

/** A DNS over HTTPS server for Bob to build proofs from, which counts his questions. */
async function nameServer() {
  const { routes } = sandboxNames({ offer: () => 'lno1qq', clock: systemEnvironment().clock });
  const dns = { asked: 0, url: '' };
  const server = await listenHttp({ host: '127.0.0.1', port: 0 }, (request) => {
    dns.asked++;
    return routes.fetch(request);
  });
  onTestFinished(() => server.close());
  return Object.assign(dns, { url: `http://127.0.0.1:${server.port}/dns-query` });
}

function floods(bob, dns) {
  const { context, blank } = signedPair().alice;
  const chainHash = NETWORKS.regtest.genesisHash;
  const open = proposeChannel({ ...blank, chainHash }, { amount: 100_000n }, context).message;
  const [large, pathKey] = [random(60_000), publicKey(random(32))];
  const packet = Uint8Array.of(0, ...pathKey, ...random(32_800));
  const signature = random(64);
  const announcement = (index) => ({
    type: 'nodeAnnouncement',
    signature,
    features: EMPTY,
    timestamp: index,
    nodeId: `02${randomBytes(32).toString('hex')}`,
    color: random(3),
    alias: random(32),
    addresses: EMPTY,
    future: large,
  });
  const pathTo = (nodeId, data = {}) => blindPath(random(32), [{ nodeId, data }]);
  const domainName = `${SHOP_NAME.replace('@', '.user._bitcoin-payment.')}.`;
  const query = wrap(random(32), pathTo(bob.nodeId), {
    type: DNSSEC_QUERY,
    payload: encode(dnssecQuery, { domainName }),
    replyPath: pathTo(toHex(pathKey)),
  });
  const proof = wrap(random(32), pathTo(bob.nodeId, { pathId: random(32) }), {
    type: DNSSEC_PROOF,
    payload: encode(dnssecProof, { domainName, proof: random(30_000) }),
  });
  const each = (count, message, manner?) => () => times(4, () => stranger(bob, count, message, manner));
  return {
    'oversized frames': async () => {
      const codes = await times(16, () => webSocket(bob, (client) => client.send(new Uint8Array(4 * MIB))));
      expect(codes).not.toContain(1000);
    },
    'oversized bodies': () =>
      times(8, async () => {
        const { socket, closed } = await call(bob.url);
        socket.write(`POST /api/GetNodeInfo HTTP/1.1\r\nhost: localhost\r\ncontent-length: ${8 * MIB}\r\n\r\n`);
        socket.end(new Uint8Array(8 * MIB));
        await closed;
      }),
    'handshakes left open': () => idlers(bob.peerUrls.tcp, 300, 128),
    'HTTP requests never sent': () => idlers(bob.peerUrls.ws, MAX_SILENT_CALLERS + 50, MAX_SILENT_CALLERS),
    'peers that come and go': () => times(100, () => stranger(bob, 0)),
    pings: each(5000, () => ({ type: 'ping', pongLength: 0, ignored: EMPTY })),
    warnings: each(300, () => ({ type: 'warning', channelId: open.channelId, data: large })),
    'unfunded channels': each(500, () => ({ ...open, channelId: randomBytes(32).toString('hex') }), {
      features: blank.features,
    }),
    // Each earns a warning, since there is no such channel.
    'answers never read': each(500_000, () => ({ type: 'updateFee', channelId: open.channelId, feerate: 300 }), {
      isDeaf: true,
    }),
    gossip: each(300, announcement),
    'onion messages': each(500, () => ({ type: 'onionMessage', pathKey, packet })),
    'DNSSEC queries': async () => {
      const before = dns.asked;
      await each(500, () => query)();
      await poll(() => dns.asked).toBeGreaterThan(before);
    },
    'DNSSEC proofs that nobody asked for': each(500, () => proof),
    'pipelined requests': () =>
      times(16, async () => {
        const { socket, closed } = await call(bob.url);
        socket.write('GET /gossip/snapshot/0 HTTP/1.1\r\nhost: localhost\r\n\r\n'.repeat(1000));
        await closed;
      }),
    'peer storage': each(300, () => ({ type: 'peerStorage', blob: large })),
  };
}

test('under each kind of flood a payment settles, and memory levels off', { timeout: 600_000 }, async () => {
  const { chain, electrum, fund } = await servedChain();
  const dataDir = newFolder();
  const dns = await nameServer();
  writeFileSync(
    join(dataDir, 'leyden.toml'),
    `doh = "${dns.url}"\nanswer_dns_queries = true\nserve_snapshots = true\n`,
  );
  const process = daemonProcess(['--network', 'regtest', '--electrum', electrum, '--data-dir', dataDir], {
    NODE_OPTIONS: `--max-old-space-size=${HEAP_MIB}`,
  });
  onTestFailed(() => console.error(process.output.stderr.slice(-2000)));
  const alice = await daemonHere({ electrum });
  const url = await process.ready();
  const api = apiClient({ url, key: adminKey(dataDir), fetch: fetchAfresh });
  const bob = { url, ...(await api.call('GetNodeInfo')) };
  fund((await alice.api.call('OnchainReceive')).address, 2_000_000n);
  await poll(() => alice.api.call('GetBalances')).toMatchObject({ onchainConfirmedSats: 2_000_000 });
  await alice.api.call('OpenChannel', { nodeId: bob.nodeId, address: bob.peerUrls.tcp, amountSats: 1_000_000 });
  await poll(() => chain.mempool()).toHaveLength(1);
  chain.mine(6);
  await poll(() => api.call('ListChannels')).toMatchObject({ channels: [{ isUsable: true }] });
  await poll(() => alice.node.channels()).toMatchObject([{ isUsable: true }]);

  async function pay() {
    const { invoice } = await api.call('Bolt11Receive', { amountMsat: '1000000' });
    const id = await alice.node.payInvoice(invoice);
    await poll(() => alice.node.payment(id)).toMatchObject({ status: 'succeeded' });
  }
  async function residentMib() {
    const metrics = await (await fetchAfresh(`${url}/metrics`)).text();
    return Math.round(Number(/^\w*process_resident_memory_bytes (\d+)/m.exec(metrics)[1]) / MIB);
  }

  const kinds = Object.entries(floods(bob, dns));
  for (const [kind, flood] of kinds) {
    const resident = [];
    for (let wave = 0; wave < WAVES; wave++) {
      await Promise.all([flood(), pay()]);
      resident.push(await residentMib());
    }
    console.info(`${kind}: ${resident.join(', ')} MiB`);
    expect(resident.at(-1) - resident[0], kind).toBeLessThan(SLACK_MIB);
  }
  await poll(() => api.call('GetBalances')).toMatchObject({ lightningMsat: String(kinds.length * WAVES * 1_000_000) });
  expect(await process.stop('SIGTERM')).toBe(0);
});
