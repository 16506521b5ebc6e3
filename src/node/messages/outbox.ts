import { unblindHop } from '../../lightning/blinding/blinding.ts';
import type { BlindedPath } from '../../lightning/blinding/path.ts';
import { type Letter, nextHop, throughRelays, wrap } from '../../lightning/messages/envelope.ts';
import { LeydenError, messageOf } from '../../values/errors.ts';
import type { NodeId } from '../../values/ids.ts';
import type { Services } from '../services.ts';
import type { Dialler } from './dialler.ts';
import type { Neighbours } from './neighbours.ts';

/** Messages that wait for a way: at most 2 MB. One more pushes out the oldest. */
export const MAX_WAITING = 64;
/** By then the sender has given up, or has asked again. */
export const MAX_WAIT_MS = 60_000;

/** Hops of our own in a row. A few disguise a path's length; hundreds would only waste our time. */
export const MAX_OWN_HOPS = 10;

const GRAPH_PATIENCE_MS = 10_000;

interface Parcel {
  readonly path: BlindedPath;
  readonly letter: Letter;
}

const noWay = (cause: string) => new LeydenError('noRoute', `The message cannot be sent: ${cause}`);

/** Sends our own messages, and keeps for a short while those that have no way yet. */
export class Outbox {
  /** With the time at which each began to wait. Oldest first. */
  readonly #waiting = new Map<Parcel, number>();

  constructor(
    private readonly services: Services,
    private readonly neighbours: Neighbours,
    private readonly dialler: Dialler,
    private readonly deliver: (letter: Letter, pathId?: Uint8Array) => void,
  ) {}

  /** Sends after the commit. Throws `noRoute` if there is no way, and no reason to expect one. */
  post(to: BlindedPath, letter: Letter): void {
    const { journal } = this.services;
    const rest = this.#skipOwnHops(to);
    if (!('path' in rest)) {
      journal.release(() => this.deliver(letter, rest.pathId));
    } else if (this.#mayReach(this.neighbours.introductionOf(rest.path))) {
      const parcel = { path: rest.path, letter };
      journal.release(() => this.#send(parcel) || this.#hold(parcel));
    } else {
      throw noWay('no peer leads to its recipient. Connect to a node that passes on onion messages, and try again.');
    }
  }

  /** A peer has connected, or the graph has changed. */
  retry(): void {
    const now = this.services.environment.clock.now();
    for (const [parcel, since] of this.#waiting) {
      if (now - since > MAX_WAIT_MS || this.#send(parcel)) this.#waiting.delete(parcel);
    }
  }

  /** The path from its first node that is not us; or, if there is none, its id. */
  #skipOwnHops(whole: BlindedPath): { path: BlindedPath } | { pathId?: Uint8Array } {
    const { nodeId, nodeSecret } = this.services.keys;
    let path = whole;
    for (let skipped = 0; skipped <= MAX_OWN_HOPS; skipped++) {
      const [first, ...hops] = path.hops;
      if (!first) break;
      if (this.neighbours.introductionOf(path) !== nodeId) return { path };
      const hop = unblindHop(nodeSecret, path.pathKey, first.encryptedData);
      if (!hop || hop.data.paymentRelay || hop.data.paymentConstraints) break;
      if (hops.length === 0) return { pathId: hop.data.pathId };
      const next = nextHop(hop.data);
      const introduction = next === undefined ? undefined : this.neighbours.nodeAt(next);
      if (!introduction) break;
      path = { introduction, pathKey: hop.nextPathKey, hops };
    }
    throw noWay('its path leads nowhere. Ask the recipient for a new one.');
  }

  #mayReach(target: NodeId | undefined): boolean {
    const { neighbours, dialler, services } = this;
    if (target && (neighbours.relaysTo(target) || dialler.knows(target))) return true;
    if (target && neighbours.isConnected(target)) return false;
    const mayLearn = !services.graph.isLoaded || (services.graph.usesSnapshots && neighbours.reachable().length > 0);
    return mayLearn || neighbours.channelPeers().some((nodeId) => !neighbours.isConnected(nodeId));
  }

  /** Answers whether there was a way. */
  #send({ path, letter }: Parcel): boolean {
    const { entropy } = this.services.environment;
    const introduction = this.neighbours.introductionOf(path);
    const relays = introduction && this.neighbours.relaysTo(introduction);
    if (!relays) return false;
    const whole = throughRelays(entropy(32), relays, { ...path, introduction });
    this.neighbours.pass(whole.introduction, wrap(entropy(32), whole, letter));
    return true;
  }

  #hold(parcel: Parcel): void {
    const { clock, log } = this.services.environment;
    const [oldest] = this.#waiting.keys();
    if (oldest && this.#waiting.size >= MAX_WAITING) this.#waiting.delete(oldest);
    this.#waiting.set(parcel, clock.now());
    this.#seekWay(parcel).catch((error: unknown) => log('warn', `A message was not sent. ${messageOf(error)}`));
  }

  async #seekWay(parcel: Parcel): Promise<void> {
    const { graph } = this.services;
    const isSettled = () => !this.#waiting.has(parcel) || (this.#send(parcel) && this.#waiting.delete(parcel));
    const dial = async () => {
      const target = this.neighbours.introductionOf(parcel.path);
      if (target) await this.dialler.dial(target);
    };
    await graph.loaded;
    if (isSettled()) return;
    await dial();
    if (isSettled()) return;
    await graph.whenFirstSynced(GRAPH_PATIENCE_MS);
    if (isSettled()) return;
    // The recipient may be newer than our snapshot.
    if ((await graph.refreshForRoute()) && !isSettled()) await dial();
  }
}
