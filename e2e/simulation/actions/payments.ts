import type { BookedPayment } from '../world/books.ts';
import type { Random } from '../world/random.ts';
import type { SimulatedNode } from '../world/simulated-node.ts';
import type { World } from '../world/world.ts';
import type { Action } from './action.ts';

/** In sat: dust in every channel; dust in some, or not worth claiming; ordinary; and most of a balance. */
const SIZES = [
  { weight: 2, least: 1, most: 353 },
  { weight: 2, least: 354, most: 5_000 },
  { weight: 7, least: 5_000, most: 80_000 },
  { weight: 1, least: 80_000, most: 600_000 },
];

function someAmount(random: Random): bigint {
  const { least, most } = random.weighted(SIZES);
  return BigInt(random.between(1000 * least, 1000 * most));
}

/** BOLT 7: each forwarder charges on what it sends on. */
function gainsAlong(path: readonly SimulatedNode[], amount: bigint): bigint[] {
  const gains = [amount];
  let carried = amount;
  for (const { config } of path.slice(1, -1).reverse()) {
    const { feeBase, feeProportionalMillionths } = config.forwarding;
    gains.unshift(feeBase + (carried * BigInt(feeProportionalMillionths)) / 1_000_000n);
    carried += gains[0];
  }
  return [-carried, ...gains];
}

/** Every channel beyond the payer's own, as gossip would have described it. */
function routesAlong({ books }: World, path: readonly SimulatedNode[]) {
  return path.slice(1, -1).flatMap((from, index) => {
    const to = path[index + 2];
    return books.channels
      .filter(({ ends, isFailed }) => !isFailed && ends.some(({ node }) => node === to))
      .flatMap(({ ends }) => ends.filter(({ node }) => node === from))
      .flatMap(
        ({ setup }) => (from.running ?? to.running)?.channels().find((c) => c.channelId === setup.channelId) ?? [],
      )
      .filter(({ shortChannelId }) => shortChannelId !== undefined)
      .map(({ shortChannelId }) => ({
        hops: [{ ...from.config.forwarding, nodeId: from.id, shortChannelId }],
        to: to.id,
      }));
  });
}

function send(world: World, { invoice, path }: BookedPayment): void {
  const knownRoutes = routesAlong(world, path);
  path[0].call(async (node) => {
    // The books expect each forwarder to earn its base fee once.
    await node.payInvoice(invoice, { knownRoutes, maxParts: 1 });
    world.tally.payments++;
  });
}

function pay(world: World) {
  const { nodes, random, books, trace } = world;
  const payer = random.pick(world.runningNodes.filter(({ absence }) => !absence));
  const payee = random.pick(world.runningNodes.filter((node) => node !== payer));
  if (!payee || !payer?.running.channels().some(({ state }) => state === 'open')) return false;
  const [from, to] = [nodes.indexOf(payer), nodes.indexOf(payee)];
  const path = from < to ? nodes.slice(from, to + 1) : nodes.slice(to, from + 1).reverse();
  const amount = someAmount(random);
  // Some have expired by the time that they arrive, so that the payee fails them.
  const expirySeconds = random.chance(0.1) ? 5 : 86_400;
  const { invoice, paymentHash } = payee.running.createInvoice({ amount, description: '', expirySeconds });
  const payment = { invoice, paymentHash, amount, path, gains: gainsAlong(path, amount) };
  books.payments.push(payment);
  trace.act(`${payer.name} pays ${payee.name} ${amount} msat for ${paymentHash}`);
  send(world, payment);
}

/** An impatient user, or one who saw a crash, tries again whatever became of the first try. */
function payAgain(world: World) {
  const payment = world.random.pick(world.books.payments.slice(-4).filter(({ path }) => path[0].running));
  if (!payment) return false;
  world.trace.act(`${payment.path[0].name} pays ${payment.paymentHash} again`);
  send(world, payment);
}

export const PAYMENTS: Action[] = [
  { name: 'pay', weight: 70, perform: pay },
  { name: 'pay again', weight: 12, perform: payAgain },
];
