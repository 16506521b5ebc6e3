import { isDeepStrictEqual } from 'node:util';
import { formatOutpoint, type Transaction, txidOf } from '../../../src/bitcoin/transaction.ts';
import type { MonitorSetup } from '../../../src/lightning/monitor/state.ts';
import type { MonitorChange } from '../../../src/lightning/monitor/updates.ts';
import type { CommitmentState } from '../../../src/lightning/transactions/commitment.ts';
import type { Htlc } from '../../../src/lightning/transactions/ledger.ts';
import type { NodeEvent } from '../../../src/node/events.ts';
import type { Watch } from '../../../src/node/ports/watch.ts';
import { storedMonitor } from '../../../test/commitments.ts';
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
  isClosed: boolean;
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
  readonly events = new Map<string, NodeEvent & { readonly node: SimulatedNode }>();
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

  sawEvent(node: SimulatedNode, event: NodeEvent): void {
    this.events.set(`${node.name}/${event.id}`, { ...event, node });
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
      this.#sawFailure(
        this.channels.find(({ ends }) => ends.some(isSpent)),
        node,
      );
    }
  }

  /** To be called before the node starts. What it had signed but not stored never left it. */
  async sawRestart(node: SimulatedNode): Promise<void> {
    for (const end of this.channels.flatMap(({ ends }) => ends).filter((each) => each.node === node)) {
      if (end.isClosed) continue;
      const monitor = await storedMonitor(node.disk.contents, end.setup.channelId);
      end.signedHtlcs = monitor?.counterpartyCommitments.at(-1).ledger.htlcs ?? [];
    }
  }

  sawError(node: SimulatedNode, message: string): void {
    this.trace.note(`${node.name} logs an error: ${message}`);
    this.errors.push({ node, message });
  }

  /** Copies the commitments on their way to `watch`, so that the one which confirms can be read. */
  eavesdrop(node: SimulatedNode, watch: Watch): Watch {
    return {
      ...watch,
      watchChannel: (setup) => {
        this.#sawSetup(node, setup);
        return watch.watchChannel(setup);
      },
      updateChannel: (channelId, update) => {
        const end = this.channel(channelId)?.ends.find((each) => each.node === node);
        for (const change of update.changes) this.#sawChange(end, change);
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
      isClosed: false,
    });
  }

  #sawChange(end: ChannelEnd, change: MonitorChange): void {
    if (change.kind === 'holderCommitment') end.holderCommitments.push(change.commitment);
    if (change.kind === 'closed') end.isClosed = true;
    if (change.kind !== 'counterpartyCommitment') return;
    end.counterpartyCommitments.push(change.commitment);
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
