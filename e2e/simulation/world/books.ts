import { isDeepStrictEqual } from 'node:util';
import { formatOutpoint, type Transaction, txidOf } from '../../../src/bitcoin/transaction.ts';
import type { MonitorSetup } from '../../../src/lightning/monitor/state.ts';
import type { MonitorChange } from '../../../src/lightning/monitor/updates.ts';
import { type CommitmentState, commitmentNumberOf } from '../../../src/lightning/transactions/commitment.ts';
import type { Htlc } from '../../../src/lightning/transactions/ledger.ts';
import type { NodeEvent } from '../../../src/node/events.ts';
import type { Watch } from '../../../src/node/ports/watch.ts';
import { type BookedPayment, ownParts } from './payments.ts';
import type { SimulatedNode } from './simulated-node.ts';
import type { Trace } from './trace.ts';

/** What one end has told its monitor, in memory: a crash may have undone some of it. */
export interface ChannelEnd {
  readonly node: SimulatedNode;
  readonly setup: MonitorSetup;
  readonly holderCommitments: CommitmentState[];
  readonly counterpartyCommitments: CommitmentState[];
  /** Those of the last commitment that it signed for its peer, and that no crash has undone. */
  signedHtlcs: readonly Htlc[];
  /** The number of that commitment. A revocation is of the one before. */
  signedNumber: number;
  isClosed: boolean;
  /** How many of its peer's commitments it has been given the secret of. */
  revocations: number;
  /** The lowest number of a commitment that it has broadcast. */
  published: number;
}

/** A channel that the simulator has told a node to open. */
export interface BookedChannel {
  readonly name: string;
  readonly funder: SimulatedNode;
  readonly fundee: SimulatedNode;
  /** In sat. No two channels have the same, so it tells them apart before they have an id. */
  readonly capacity: bigint;
  /** In msat. */
  readonly push: bigint;
  /** Those that have signed. */
  readonly ends: ChannelEnd[];
  /** Whether the simulator has asked for a force-close. */
  isForced: boolean;
  /** Whether there has been a sign of one, whoever began it. */
  isFailed: boolean;
  /** The revoked commitment that the simulator has broadcast for one of its ends. */
  revoked?: Transaction;
}

export const isCommitment = ({ locktime }: Transaction): boolean => locktime >>> 24 === 0x20;

/** What the simulator has asked for, and what it has seen the nodes do. The checks judge by this and by the chain. */
export class Books {
  readonly payments: BookedPayment[] = [];
  readonly channels: BookedChannel[] = [];
  /** In sat, from the faucet. */
  readonly endowments = new Map<SimulatedNode, bigint>();
  /** Who first tried to send each transaction. */
  readonly authors = new Map<string, SimulatedNode>();
  /** Without repeats. */
  readonly events = new Map<string, NodeEvent & { readonly node: SimulatedNode; readonly sequence: number }>();
  /** What a device did or left undone against the fence, until a check takes it. */
  readonly trespasses: string[] = [];
  readonly errors: { readonly node: SimulatedNode; readonly message: string }[] = [];
  /** The first sign of each force-close, until a check takes it. */
  readonly newFailures: { readonly channel: BookedChannel; readonly node: SimulatedNode }[] = [];

  constructor(private readonly trace: Trace) {}

  channel(channelId: string): BookedChannel | undefined {
    return this.channels.find(({ ends }) => ends.some(({ setup }) => setup.channelId === channelId));
  }

  eventsOf(node: SimulatedNode, kind: NodeEvent['kind'], paymentHash: string) {
    return [...this.events.values()].filter(
      (event) => event.node === node && event.kind === kind && event.paymentHash === paymentHash,
    );
  }

  /** Those that it has been offered, and may have settled or passed on. A crash may have undone its last commitment. */
  incomingHtlcsOf(node: SimulatedNode) {
    return this.channels.flatMap(({ ends, capacity }) =>
      ends
        .flatMap((end) => (end.node === node ? end.holderCommitments.slice(-2) : []))
        .flatMap(({ ledger }) => ledger.htlcs.filter(({ offerer }) => offerer === 'counterparty'))
        .map(({ amount }) => ({ amount, capacity })),
    );
  }

  /** For a node that is about to lose its history. Its channels may close, and its payments stand as they are. */
  closeAccountsOf(node: SimulatedNode): void {
    for (const payment of this.payments) payment.isClosed ||= payment.path.includes(node);
    for (const channel of this.channels) channel.isForced ||= channel.ends.some((end) => end.node === node);
    for (const [key, event] of [...this.events].filter(([, each]) => each.node === node)) {
      this.events.delete(key);
      this.events.set(`${key}/closed`, { ...event, sequence: 0 });
    }
  }

  sawEvent(node: SimulatedNode, event: NodeEvent): void {
    const isAboutClosed = ({ isClosed, paymentHash }) => isClosed && paymentHash && paymentHash === event.paymentHash;
    if (node.lostHistory && this.payments.some(isAboutClosed)) return;
    const key = `${node.name}/${event.id}`;
    this.events.set(key, { ...event, node, sequence: this.events.get(key)?.sequence ?? node.disk.sequence });
    if (event.kind === 'paymentFailed') this.#paymentOf(event);
    const channel = this.channel(event.channelId);
    const details = [channel?.name, event.paymentHash, event.cause, event.reason].filter(Boolean);
    this.trace.note(`${node.name} reports ${event.kind} ${details.join(' ')}`);
    if (event.cause === 'holder' || event.cause === 'counterparty') this.#sawFailure(channel, node);
  }

  sawBroadcast(node: SimulatedNode, transactions: readonly Transaction[]): void {
    for (const tx of transactions) {
      if (this.authors.has(txidOf(tx))) continue;
      this.authors.set(txidOf(tx), node);
      const inputs = tx.inputs.map(({ outpoint }) => formatOutpoint(outpoint));
      const amounts = tx.outputs.map(({ amount }) => amount);
      this.trace.note(`${node.name} broadcasts ${txidOf(tx)}: ${inputs.join(' ')} → ${amounts.join(' ')}`);
      if (!isCommitment(tx)) continue;
      const isSpent = ({ setup }: ChannelEnd) => formatOutpoint(setup.funding.outpoint) === inputs[0];
      const channel = this.channels.find(({ ends }) => ends.some(isSpent));
      const end = channel.ends.find((each) => each.node === node);
      end.published = Math.min(end.published, commitmentNumberOf(end.setup.terms, tx));
      this.#sawFailure(channel, node);
    }
  }

  /** To be called before the node starts. What it had signed but not stored never left it. */
  async sawRestart(node: SimulatedNode): Promise<void> {
    const monitors = await node.disk.monitors();
    for (const end of this.channels.flatMap(({ ends }) => ends).filter((each) => each.node === node)) {
      const signed = monitors.get(end.setup.channelId)?.counterpartyCommitments.at(-1);
      end.signedHtlcs = signed?.ledger.htlcs ?? [];
      end.signedNumber = signed?.number ?? 0;
    }
  }

  /** Events and answers leave after the local commit, so those that the backup had not reached are undone. */
  sawRestore(node: SimulatedNode): void {
    for (const [key, event] of this.events) {
      if (event.node === node && event.sequence >= node.disk.sequence) this.events.delete(key);
    }
    for (const { path, hold, paymentHash } of this.payments) {
      if (hold && path.at(-1) === node)
        hold.isConfirmed &&= this.eventsOf(node, 'paymentReceived', paymentHash).length > 0;
    }
  }

  sawTrespass(sentence: string): void {
    this.trespasses.push(sentence);
  }

  sawError(node: SimulatedNode, message: string): void {
    this.trace.note(`${node.name} logs an error: ${message}`);
    this.errors.push({ node, message });
  }

  /** Copies the commitments on their way to `watch`, so that the one which confirms can be read. */
  eavesdrop(node: SimulatedNode, watch: Watch, isBooked: () => boolean): Watch {
    return {
      ...watch,
      watchChannel: (setup) => {
        if (isBooked()) this.#sawSetup(node, setup);
        return watch.watchChannel(setup);
      },
      updateChannel: (channelId, update) => {
        const end = this.channel(channelId)?.ends.find((each) => each.node === node);
        if (isBooked()) for (const change of update.changes) this.#sawChange(end, change);
        return watch.updateChannel(channelId, update);
      },
    };
  }

  #sawSetup(node: SimulatedNode, setup: MonitorSetup): void {
    const channel = this.channels.find(({ capacity }) => capacity === setup.funding.amount);
    const { holderCommitment, counterpartyCommitments } = setup;
    channel.ends.push({
      node,
      setup,
      holderCommitments: [holderCommitment],
      counterpartyCommitments: [...counterpartyCommitments],
      signedHtlcs: [],
      signedNumber: 0,
      isClosed: false,
      revocations: 0,
      published: Number.POSITIVE_INFINITY,
    });
  }

  #sawChange(end: ChannelEnd, change: MonitorChange): void {
    if (change.kind === 'holderCommitment') end.holderCommitments.push(change.commitment);
    if (change.kind === 'revocation') end.revocations = Math.max(end.revocations, end.signedNumber);
    if (change.kind === 'closed') end.isClosed = true;
    if (change.kind !== 'counterpartyCommitment') return;
    end.counterpartyCommitments.push(change.commitment);
    end.signedNumber = change.commitment.number;
    end.signedHtlcs = change.commitment.ledger.htlcs;
    for (const part of ownParts(end.signedHtlcs)) {
      const { parts } = this.#paymentOf(part);
      if (!parts.some((known) => isDeepStrictEqual(known, part))) parts.push(part);
    }
  }

  /** This is also where the hash of a keysend is learnt. */
  #paymentOf({ paymentId, paymentHash }): BookedPayment {
    const payment = this.payments.find((each) => each.keysendId === paymentId || each.paymentHash === paymentHash);
    payment.paymentHash = paymentHash;
    return payment;
  }

  #sawFailure(channel: BookedChannel, node: SimulatedNode): void {
    if (!channel.isFailed) this.newFailures.push({ channel, node });
    channel.isFailed = true;
  }
}
