import { paymentHashOf } from '../../../src/lightning/forwarding/preimage.ts';
import { decodeInvoice } from '../../../src/lightning/invoices/decode.ts';
import { toHex } from '../../../src/values/bytes.ts';
import type { BookedPayment } from '../world/payments.ts';
import type { SimulatedNode } from '../world/simulated-node.ts';
import type { World } from '../world/world.ts';
import type { Action } from './action.ts';
import { decoyAlong, routesAlong, routesFor, someShares } from './routes.ts';

/** In sat: dust in every channel; dust in some, or not worth claiming; ordinary; and most of a balance. */
const SIZES = [
  { weight: 2, least: 1, most: 353 },
  { weight: 2, least: 354, most: 5_000 },
  { weight: 7, least: 5_000, most: 80_000 },
  { weight: 1, least: 80_000, most: 600_000 },
];

/** A little more than a payee demands, and well below the default, so that these deadlines too fall within a run. */
const KEYSEND_DELTA = 48;

function anyAmount({ random }: World): bigint {
  const { least, most } = random.weighted(SIZES);
  return BigInt(random.between(1000 * least, 1000 * most));
}

/** More than any one route can carry, but not more than all of them together, if the path has such an amount. */
function amountToSplit({ random }: World, path: readonly SimulatedNode[]): bigint | undefined {
  // Only a forwarder can send a part back for want of room.
  if (path.length === 2 && random.chance(0.8)) return undefined;
  const rooms = path
    .slice(1)
    .map((to, index) => (path[index].running?.channels() ?? []).filter(({ nodeId }) => nodeId === to.id))
    .map((channels) => channels.map(({ sendable }) => Number(sendable)));
  const whole = Math.min(...rooms.map((hop) => Math.max(0, ...hop)));
  const inParts = Math.min(...rooms.map((hop) => hop.reduce((sum, room) => sum + room, 0)));
  const excess = Math.floor((inParts - whole) / 2);
  return excess > 0 ? BigInt(whole + random.between(1, excess)) : undefined;
}

function send(world: World, payment: BookedPayment): void {
  const { random, trace, tally } = world;
  const { invoice, keysendId, hold, amount, finalDelta, path } = payment;
  const knownRoutes = routesAlong(world, path);
  const shares = random.chance(hold ? 0.4 : 0.15) ? someShares(random, amount) : undefined;
  if (shares) trace.note(`in parts of ${shares.join(', ')} msat`);
  else if (path.length > 2 && random.chance(0.4)) {
    trace.note('with a channel in mind that does not exist');
    knownRoutes.push(decoyAlong(world, path));
  }
  path[0].call(async (node) => {
    const routes = shares && (await routesFor(node, payment, shares, knownRoutes));
    const options = { knownRoutes, routes, maxParts: 4, retry: { attempts: 8 } };
    const recipient = { payee: path.at(-1).id, amount, minFinalCltvExpiryDelta: finalDelta };
    await (invoice ? node.payInvoice(invoice, options) : node.keysend(recipient, { ...options, paymentId: keysendId }));
    tally.payments++;
  });
}

/** Some have expired by the time that they arrive, so that the payee fails them. */
const requestFor = ({ random }: World, amount: bigint) => ({
  amount,
  description: '',
  expirySeconds: random.chance(0.1) ? 5 : 86_400,
});

const termsOf = ({ invoice, paymentHash }) => ({
  invoice,
  paymentHash,
  finalDelta: decodeInvoice(invoice).minFinalCltvExpiryDelta,
});

const byInvoice = (world: World, payee: SimulatedNode, amount: bigint) =>
  termsOf(payee.running.createInvoice(requestFor(world, amount)));

function byHoldInvoice(world: World, payee: SimulatedNode, amount: bigint) {
  const { random } = world;
  const preimage = random.bytes(32);
  const lock = { paymentHash: paymentHashOf(preimage), holdBlocks: random.between(1, 12) };
  const intent = random.pick(['claim', 'claim', 'fail', 'fail', 'leave']);
  return {
    ...termsOf(payee.running.createHoldInvoice({ ...requestFor(world, amount), ...lock })),
    hold: { preimage, intent, isReleased: false, isConfirmed: false },
  };
}

const byKeysend = ({ random }: World) => ({ keysendId: toHex(random.bytes(32)), finalDelta: KEYSEND_DELTA });

const pay =
  (manner: string, termsFor, amountFor = anyAmount) =>
  (world: World) => {
    const { nodes, random, books, trace } = world;
    const payer = random.pick(world.runningNodes.filter(({ absence }) => !absence));
    const payee = random.pick(world.runningNodes.filter((node) => node !== payer));
    if (!payee || !payer?.running.channels().some(({ state }) => state === 'open')) return false;
    const [from, to] = [nodes.indexOf(payer), nodes.indexOf(payee)];
    const path = from < to ? nodes.slice(from, to + 1) : nodes.slice(to, from + 1).reverse();
    const amount = amountFor(world, path);
    if (!amount) return false;
    const payment = { ...termsFor(world, payee, amount), amount, path, parts: [] };
    books.payments.push(payment);
    trace.act(
      `${payer.name} pays ${payee.name} ${amount} msat by ${manner} ${payment.keysendId ?? payment.paymentHash}`,
    );
    send(world, payment);
  };

/** An impatient user, or one who saw a crash, tries again whatever became of the first try. */
function payAgain(world: World) {
  const payment = world.random.pick(
    world.books.payments.slice(-4).filter(({ path, isClosed }) => path[0].running && !isClosed),
  );
  if (!payment) return false;
  world.trace.act(`${payment.path[0].name} pays ${payment.keysendId ?? payment.paymentHash} again`);
  send(world, payment);
}

/** The user has been told of a held payment. The decision may come too late, and now and then it comes twice. */
const decide = (intent: 'claim' | 'fail') => (world: World) => {
  const { books, random, trace } = world;
  const mayBeOver = random.chance(0.1);
  const awaitsDecision = ({ path, paymentHash, hold, isClosed }: BookedPayment) => {
    if (isClosed || hold?.intent !== intent || !path.at(-1).running) return false;
    const count = (kind) => books.eventsOf(path.at(-1), kind, paymentHash).length;
    return count('paymentClaimable') > (mayBeOver ? 0 : count('paymentReceived') + count('paymentReturned'));
  };
  const payment = random.pick(books.payments.filter(awaitsDecision));
  if (!payment) return false;
  const { path, paymentHash, hold } = payment;
  trace.act(`${path.at(-1).name} ${intent}s the held payment ${paymentHash}`);
  hold.isReleased ||= intent === 'claim';
  path.at(-1).call(async (node) => {
    const { status } = await (hold.isReleased
      ? node.claimHeldPayment(hold.preimage)
      : node.failHeldPayment(paymentHash));
    hold.isConfirmed ||= status === 'succeeded';
  });
};

export const PAYMENTS: Action[] = [
  { name: 'pay', weight: 34, perform: pay('invoice', byInvoice) },
  { name: 'pay more than a route can carry', weight: 120, perform: pay('invoice', byInvoice, amountToSplit) },
  { name: 'pay a hold invoice', weight: 18, perform: pay('hold invoice', byHoldInvoice) },
  { name: 'keysend', weight: 7, perform: pay('keysend', byKeysend) },
  { name: 'pay again', weight: 12, perform: payAgain },
  { name: 'claim a held payment', weight: 40, perform: decide('claim') },
  { name: 'fail a held payment', weight: 40, perform: decide('fail') },
];
