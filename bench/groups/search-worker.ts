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
import { median } from '../comparison.ts';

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
  await work();
  const ms = performance.now() - start;
  clearInterval(timer);
  const waits = await Promise.all(commits);
  return { ms, medianCommitMs: median(waits), slowestCommitMs: Math.max(...waits) };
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
    if (found === 0) throw new Error(`The search for "${text}" found nothing.`);
  }
  async function readAll() {
    let page = await store.list(PAYMENTS.namespace, { limit: 250 });
    while (page.next) page = await store.list(PAYMENTS.namespace, { limit: 250, token: page.next });
  }
  return {
    common: await timed(store, () => find('order')),
    first: await timed(store, () => find('cafe')),
    later: await timed(store, () => find('first')),
    reading: await timed(store, readAll),
    idle: await timed(store, () => new Promise((resolve) => setTimeout(resolve, 3000))),
  };
}

export type SearchTimes = Awaited<ReturnType<typeof measure>>;

self.onmessage = async ({ data }) => self.postMessage(await measure(data).catch(String));
