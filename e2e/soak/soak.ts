import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { RegtestChain } from '../../src/sandbox/chain/regtest-chain.ts';
import { ManualClock } from '../../test/manual-clock.ts';
import { settle } from '../../test/memory-sockets.ts';
import { Random } from '../simulation/world/random.ts';
import { Books, CAPACITY, POLICY } from './books.ts';
import { Member, type Surroundings } from './member.ts';
import { liveBytes } from './memory.ts';
import { Traffic } from './traffic.ts';

/**
 * Each stretch makes an equal share of the payments, and ends with an audit and a weighing. A restart frees whatever a
 * node has leaked, so half of the run has none.
 */
const PLAN = ['rough', 'rough', 'rough', 'rough', 'calm', 'calm', 'calm', 'calm', 'calm', 'rough'];
/** Memory is compared with the weighing after this many stretches, by when the code has warmed up. */
const WARM_UP = 2;
/** Over the 50,000 calm payments of a full soak, that is 42 bytes each. */
export const ALLOWED_GROWTH_BYTES = 2 * 1024 * 1024;

const IN_FLIGHT = 40;
const PAYMENTS_PER_RESTART = 200;
const PAYMENTS_PER_BLOCK = 500;
/** A tick is one turn of the event loop, and so at most one commit of each node. */
const TICK_MS = 50;
const PATIENCE_TICKS = 5_000;

export interface SoakOptions {
  readonly payments: number;
  readonly seed: number;
  readonly plan?: readonly string[];
  readonly tamper?: Surroundings['tamper'];
  /** Hears how things stand after each stretch. */
  readonly onProgress?: (line: string) => void;
}

/** Alice, a router and Carol in a line, and all that happens to them. */
class Line {
  readonly violations: string[] = [];
  readonly tally = { restarts: 0, restartsInFlight: 0, blocks: 0 };
  readonly members: Member[];
  traffic: Traffic | undefined;
  readonly #clock = new ManualClock();
  readonly #chain = new RegtestChain({ clock: this.#clock, signatures: 'leyden' });
  readonly #random: Random;
  #books: Books;

  constructor(folder: string, { seed, tamper = (_name, options) => options }: SoakOptions) {
    this.#random = new Random(`soak/${seed}`);
    const { violations } = this;
    const onEvent = (_member, event) => this.traffic?.hear(event);
    const world = { clock: this.#clock, chain: this.#chain, members: new Map() };
    const around = { ...world, seed, folder, violations, tamper, onEvent };
    this.members = ['alice', 'router', 'carol'].map((name) => new Member(name, { forwarding: POLICY }, around));
  }

  async open(): Promise<void> {
    const [alice, router, carol] = this.members;
    for (const member of this.members) await member.start();
    for (const [funder, peer] of [
      [alice, router],
      [router, carol],
    ]) {
      this.#chain.faucet(funder.onchain.nextScript(), 2n * CAPACITY);
      this.#chain.mine();
      await this.#until('a wallet was funded', () => funder.onchain.balance().confirmed > CAPACITY);
      await funder.node.connect(peer.node.nodeId, peer.url);
      await funder.node.openChannel({ nodeId: peer.node.nodeId, amount: CAPACITY, push: (CAPACITY * 1000n) / 2n });
      await this.#until('a funding was broadcast', () => this.#chain.mempool().length > 0);
      this.#chain.mine(6);
    }
    this.#books = new Books([alice, carol], router);
    this.traffic = new Traffic([alice, carol], router.node.nodeId, this.#books, this.#random, this.violations);
    await this.#rest();
  }

  /** Pays until `target` payments have succeeded in all, lets the rest end, and audits. */
  async stretch(target: number, isRough: boolean): Promise<void> {
    const { traffic, tally } = this;
    const left = target - traffic.tally.payments;
    const moments = (every: number) =>
      Array.from({ length: Math.ceil(left / every) }, () => target - this.#random.between(1, left)).sort(
        (a, b) => a - b,
      );
    const [restarts, blocks] = [isRough ? moments(PAYMENTS_PER_RESTART) : [], moments(PAYMENTS_PER_BLOCK)];
    const isDue = (moments: number[]) => moments[0] <= traffic.tally.payments && moments.shift() !== undefined;

    while (traffic.tally.payments < target && this.violations.length === 0) {
      const before = traffic.tally.payments;
      await this.#until('a payment succeeded', () => {
        this.#pay(target);
        return traffic.tally.payments > before;
      });
      for (; isDue(blocks); tally.blocks++) this.#chain.mine();
      while (isDue(restarts)) await this.#restart(target);
    }
    await this.#rest();
    traffic.closeBooks();
    this.violations.push(...this.#books.audit());
  }

  /** A few at a time, so that those in flight are at every stage. */
  #pay(target: number): void {
    const { traffic } = this;
    const room = Math.min(IN_FLIGHT, target - traffic.tally.payments) - traffic.inFlight.size;
    const count = Math.min(room, this.#random.between(0, 6));
    const [alice, , carol] = this.members;
    if (count <= 0 || !alice.node || !carol.node) return;
    const isDisturbed = !this.#isConnected();
    // Some are tried against a missing peer, but they fail so fast that they would be most of the run.
    if (isDisturbed && !this.#random.chance(0.05)) return;
    for (let begun = 0; begun < count; begun++) traffic.begin(isDisturbed);
  }

  /** The nodes take turns, and are stopped, or killed with or without their last commit. */
  async #restart(target: number): Promise<void> {
    const { traffic, tally } = this;
    const member = this.members[tally.restarts++ % this.members.length];
    const pass = async (ticks: number) => {
      for (let left = ticks; left > 0; left--) {
        this.#pay(target);
        await this.#tick();
      }
    };
    await pass(this.#random.between(0, 5));
    if (member.node.channels().some(hasHtlcs)) tally.restartsInFlight++;
    for (const payment of traffic.inFlight) payment.isDisturbed = true;
    await (this.#random.chance(0.25) ? member.stop() : member.kill(this.#random.chance(0.5)));
    await pass(this.#random.between(0, 20));
    await member.start();
  }

  #isConnected(): boolean {
    const usable = this.members.flatMap(({ node }) => node?.channels().filter(({ isUsable }) => isUsable) ?? []);
    return usable.length === 4;
  }

  async #rest(): Promise<void> {
    const isIdle = ({ node }: Member) => !node.channels().some(hasHtlcs);
    await this.#until(
      'every payment ended',
      () => this.traffic.inFlight.size === 0 && this.#isConnected() && this.members.every(isIdle),
    );
    // The last events, and the last revocations.
    for (let left = 10; left > 0; left--) await this.#tick();
  }

  async #until(what: string, isSo: () => boolean): Promise<void> {
    for (let ticks = 0; !isSo(); ticks++) {
      if (ticks === PATIENCE_TICKS) throw new Error(`The nodes got stuck before ${what}.`);
      await this.#tick();
    }
  }

  async #tick(): Promise<void> {
    await this.traffic?.attend();
    this.#clock.advance(TICK_MS);
    await settle();
  }
}

const hasHtlcs = ({ pendingHtlcs }): boolean => pendingHtlcs.length > 0;
const inMib = (bytes: number): number => Math.round((100 * bytes) / 2 ** 20) / 100;

/** Ends early at a violation, unless that is of memory. The nodes' files are deleted in any case. */
export async function soak(options: SoakOptions) {
  const { payments, plan = PLAN, onProgress } = options;
  const folder = await mkdtemp(join(tmpdir(), 'leyden-soak-'));
  const line = new Line(folder, options);
  const { violations } = line;
  const weights: number[] = [];
  try {
    await line.open();
    for (const [index, weather] of plan.entries()) {
      await line.stretch(Math.ceil((payments * (index + 1)) / plan.length), weather === 'rough');
      weights.push(await liveBytes());
      const { rss } = process.memoryUsage();
      const done = line.traffic.tally.payments;
      onProgress?.(`${done} payments, ${weather}: ${inMib(weights.at(-1))} MiB live, ${inMib(rss)} MiB resident`);
      if (violations.length > 0) break;
    }
  } catch (error) {
    violations.push(error.stack);
  } finally {
    for (const member of line.members) await member.stop();
    await rm(folder, { recursive: true });
  }
  const [early = 0, ...later] = weights.slice(WARM_UP - 1);
  const growth = Math.max(early, ...later) - early;
  if (growth > ALLOWED_GROWTH_BYTES) violations.push(`Memory grew by ${inMib(growth)} MiB.`);
  return { ...line.traffic?.tally, ...line.tally, liveMib: weights.map(inMib), growthMib: inMib(growth), violations };
}
