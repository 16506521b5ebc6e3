import { ANNOUNCEMENT_DEPTH, endsOf, heightOf } from '../../lightning/gossip/rules.ts';
import { fundingOutput } from '../../lightning/transactions/funding.ts';
import { type Sat, sat } from '../../values/amounts.ts';
import { equalBytes, toHex } from '../../values/bytes.ts';
import { messageOf } from '../../values/errors.ts';
import type { NodeId, ShortChannelId } from '../../values/ids.ts';
import type { ChannelUpdate } from '../../wire/messages/channel.ts';
import type { ChannelAnnouncement, NodeAnnouncement } from '../../wire/messages/gossip.ts';
import type { Cancel } from '../ports/environment.ts';
import type { Services } from '../services.ts';

export interface Heard<M> {
  readonly message: M;
  readonly from: NodeId;
}

/** A well-signed announcement, with the newest well-signed update of each direction that has come since. */
export interface Candidate extends Heard<ChannelAnnouncement> {
  readonly updates: (Heard<ChannelUpdate> | undefined)[];
}

export interface WaitingNode {
  candidates: number;
  announcement?: Heard<NodeAnnouncement>;
}

interface Question {
  readonly id: ShortChannelId;
  /** Anyone can sign a claim to any output, so the first to come must not shut out the true one. */
  readonly candidates: Candidate[];
  attempts: number;
}

export const MAX_LOOKUPS = 8;
const MAX_WAITING = 20_000;
const MAX_WAITING_PER_PEER = MAX_WAITING / 2;
const MAX_RIVALS = 4;
const MAX_REFUTED = 10_000;
export const RETRY_MS = 30_000;
/** After that it is dropped without a verdict, and so is looked up afresh when it comes again. */
const MAX_ATTEMPTS = 4;

const scriptOf = ({ bitcoinKey1, bitcoinKey2 }: ChannelAnnouncement): Uint8Array =>
  fundingOutput({ amount: sat(0), keys: { holder: bitcoinKey1, counterparty: bitcoinKey2 } }).script;

const claimOf = ({ shortChannelId, bitcoinKey1, bitcoinKey2 }: ChannelAnnouncement): string =>
  `${shortChannelId}/${toHex(bitcoinKey1)}${toHex(bitcoinKey2)}`;

/** Holds announced channels until the chain shows their funding output deep enough, unspent and theirs. */
export class WaitingRoom {
  readonly nodes = new Map<NodeId, WaitingNode>();
  readonly #questions = new Map<ShortChannelId, Question>();
  readonly #due = new Set<Question>();
  /** Too shallow as yet, or not answered. */
  readonly #resting = new Set<Question>();
  readonly #byPeer = new Map<NodeId, number>();
  readonly #refuted = new Set<string>();
  #lookups = 0;
  #cancelTimer: Cancel | undefined;
  #stopped = false;

  /** `admit` gets no capacity if the chain source cannot look outputs up. */
  constructor(
    private readonly services: Services,
    private readonly admit: (candidate: Candidate, capacity?: Sat) => void,
  ) {}

  candidates(id: ShortChannelId): readonly Candidate[] {
    return this.#questions.get(id)?.candidates ?? [];
  }

  waitingFrom(peer: NodeId): number {
    return this.#byPeer.get(peer) ?? 0;
  }

  /** Whether there is room for it, and it is neither here already nor known to be false. */
  wouldTake({ message, from }: Heard<ChannelAnnouncement>): boolean {
    const rivals = this.candidates(message.shortChannelId);
    const claim = claimOf(message);
    return (
      this.#questions.size < MAX_WAITING &&
      this.waitingFrom(from) < MAX_WAITING_PER_PEER &&
      rivals.length < MAX_RIVALS &&
      !rivals.some((rival) => rival.from === from || claimOf(rival.message) === claim) &&
      !this.#refuted.has(claim)
    );
  }

  take(heard: Heard<ChannelAnnouncement>): void {
    const id = heard.message.shortChannelId;
    const known = this.#questions.get(id);
    const question = known ?? { id, candidates: [], attempts: 0 };
    question.candidates.push({ ...heard, updates: [] });
    this.#count(heard, 1);
    if (known) return;
    this.#questions.set(id, question);
    this.#due.add(question);
    this.#proceed();
  }

  /** Tries again all that rests: there is a new block, or some time has passed. */
  wake(): void {
    this.#cancelTimer?.();
    this.#cancelTimer = undefined;
    for (const question of this.#resting) this.#due.add(question);
    this.#resting.clear();
    this.#proceed();
  }

  /** A reorganisation, or a server that was wrong, can make a verdict untrue. */
  forgetVerdicts(): void {
    this.#refuted.clear();
  }

  stop(): void {
    this.#stopped = true;
    this.#cancelTimer?.();
  }

  #proceed(): void {
    const { chain, environment } = this.services;
    for (const question of this.#due) {
      if (this.#stopped || this.#lookups === MAX_LOOKUPS) return;
      this.#due.delete(question);
      if (chain.height - heightOf(question.id) + 1 < ANNOUNCEMENT_DEPTH) this.#resting.add(question);
      else if (!chain.source.unspentOutput) this.#close(question, question.candidates[0]);
      else this.#lookUp(question).catch((error) => environment.log('error', `Internal error: ${messageOf(error)}`));
    }
  }

  async #lookUp(question: Question): Promise<void> {
    const { chain, environment } = this.services;
    this.#lookups++;
    const [answer] = await Promise.allSettled([chain.source.unspentOutput?.(question.id)]);
    this.#lookups--;
    if (this.#stopped) return;
    if (answer.status === 'fulfilled') {
      const output = answer.value;
      const owner = output && question.candidates.find(({ message }) => equalBytes(scriptOf(message), output.script));
      if (this.#refuted.size >= MAX_REFUTED) this.forgetVerdicts();
      for (const each of question.candidates) if (each !== owner) this.#refuted.add(claimOf(each.message));
      this.#close(question, owner, output?.amount);
    } else if (++question.attempts < MAX_ATTEMPTS) {
      this.#resting.add(question);
      this.#cancelTimer ??= environment.clock.after(RETRY_MS, () => this.wake());
    } else {
      this.#close(question);
    }
    this.#proceed();
  }

  #close({ id, candidates }: Question, owner?: Candidate, capacity?: Sat): void {
    this.#questions.delete(id);
    if (owner) this.admit(owner, capacity);
    for (const candidate of candidates) this.#count(candidate, -1);
  }

  #count({ message, from }: Heard<ChannelAnnouncement>, change: 1 | -1): void {
    this.#byPeer.set(from, this.waitingFrom(from) + change);
    if (this.waitingFrom(from) === 0) this.#byPeer.delete(from);
    for (const nodeId of endsOf(message)) {
      const node = this.nodes.get(nodeId) ?? { candidates: 0 };
      node.candidates += change;
      if (node.candidates > 0) this.nodes.set(nodeId, node);
      else this.nodes.delete(nodeId);
    }
  }
}
