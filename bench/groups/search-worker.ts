// Runs in a Chromium worker: fills IndexedDB with a long history, searches it, and answers with the times.
import { openIndexedDbStore } from '../../src/adapters/storage/indexeddb.ts';
import { NETWORKS } from '../../src/bitcoin/networks.ts';
import { loadCrypto } from '../../src/crypto/index.ts';
import { historyApi } from '../../src/node/payments/history-api.ts';
import { PAYMENTS } from '../../src/node/payments/payment-table.ts';
import type { Store } from '../../src/node/ports/store.ts';
import { toHex } from '../../src/values/bytes.ts';
import { activitySearch } from '../../src/wallet/activity/search.ts';
import { History } from '../../src/wallet/history.ts';
import { INVOICES, invoiceNote, Notes } from '../../src/wallet/notes.ts';
import { encode } from '../../src/wire/codec.ts';

const PER_COMMIT = 1000;
const PAYEE = '0279be667ef9dcbbac55a06295ce870b07029bfcdb2dce28d959f2815b16f81798';
const HOP = { shortChannelId: 1n, from: PAYEE, to: PAYEE, amount: 21_000n };
const ROUTE = { delivered: 21_000n, fee: 0n, hops: [HOP, HOP, HOP] };
const random = (length: number) => crypto.getRandomValues(new Uint8Array(length));

/** Every other payment is sent, with an invoice of the usual length and a route of three hops. Each received one has a note. */
function writesOf(index: number) {
  const [id, description] = [toHex(random(32)), index === 0 ? 'The first café' : `Order number ${index}`];
  const isSent = index % 2 === 1;
  const payment = {
    id,
    direction: isSent ? 'sent' : 'received',
    status: 'succeeded',
    paymentHash: id,
    amount: 21_000n,
    fee: 0n,
    createdAt: index,
    preimage: random(32),
    ...(isSent && { description, invoice: `lnbc${toHex(random(180))}`, payee: PAYEE, routes: [ROUTE] }),
  };
  const note = { namespace: INVOICES, key: id, value: encode(invoiceNote, { description, expiresAt: 0 }) };
  return [
    ...(isSent ? [] : [note]),
    { namespace: PAYMENTS.namespace, key: id, value: encode(PAYMENTS.codec, payment) },
  ];
}

/** Times `work`, and the commits that are made meanwhile, ten a second, as payments would make them. */
async function timed(store: Store, work: () => Promise<unknown>) {
  const commits: Promise<number>[] = [];
  const timer = setInterval(() => {
    const start = performance.now();
    commits.push(
      store.commit([{ namespace: 'x', key: 'x', value: random(999) }]).then(() => performance.now() - start),
    );
  }, 100);
  const start = performance.now();
  const found = await work();
  const ms = Math.round(performance.now() - start);
  clearInterval(timer);
  const waits = (await Promise.all(commits)).map(Math.round).sort((a, b) => a - b);
  return { ms, found, medianCommitMs: waits[waits.length >> 1], slowestCommitMs: waits.at(-1) };
}

async function measure(count: number) {
  await loadCrypto();
  const store = await openIndexedDbStore('search');
  for (let start = 0; start < count; start += PER_COMMIT) {
    await store.commit(Array.from({ length: PER_COMMIT }, (_, i) => writesOf(start + i)).flat());
  }
  const notes = await Notes.load(store);
  const history = new History(historyApi(store), { history: () => [] }, notes, NETWORKS.mainnet);
  const search = activitySearch(history, notes.labels, store);
  /** As the app does, until it has a screenful or the history ends. */
  async function find(text: string) {
    let page = await search({ text }, { limit: 50 });
    let found = page.items.length;
    for (; page.next && found < 50; found += page.items.length) {
      page = await search({ text }, { limit: 50, token: page.next });
    }
    return found;
  }
  async function readAll() {
    let page = await store.list(PAYMENTS.namespace, { limit: 250 });
    while (page.next) page = await store.list(PAYMENTS.namespace, { limit: 250, token: page.next });
  }
  return {
    'a common word': await timed(store, () => find('order')),
    'the oldest entry, first search': await timed(store, () => find('cafe')),
    'the oldest entry, later search': await timed(store, () => find('first')),
    'reading the payments, and nothing else': await timed(store, readAll),
    'no search': await timed(store, () => new Promise((resolve) => setTimeout(resolve, 3000))),
  };
}

self.onmessage = async ({ data }) => self.postMessage(await measure(data).catch(String));
