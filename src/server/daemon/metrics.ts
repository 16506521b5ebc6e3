/** The node's figures, in Prometheus's text format. Labels come from fixed lists, so the reply has a fixed size. */
import type { NodeEvent } from '../../node/events.ts';
import { toMsat } from '../../values/amounts.ts';
import type { Wallet } from '../../wallet/api.ts';

type Value = number | bigint | boolean;

function family(type: 'gauge' | 'counter', name: string, help: string, samples: [labels: string, Value][]): string {
  const lines = samples.map(([labels, value]) => `${name}${labels} ${typeof value === 'boolean' ? +value : value}\n`);
  return `# HELP ${name} ${help}\n# TYPE ${name} ${type}\n${lines.join('')}`;
}

const gauge = (name: string, help: string, value: Value) => family('gauge', name, help, [['', value]]);
const counter = (name: string, help: string, value: Value) => family('counter', name, help, [['', value]]);
const by = (label: string, values: Record<string, Value>): [string, Value][] =>
  Object.entries(values).map(([name, value]) => [`{${label}="${name}"}`, value]);

/** Counts since the process started, as Prometheus expects. */
export class Metrics {
  readonly #payments = { sent: 0, failed: 0, received: 0, forwarded: 0 };
  readonly #fees = { paid: 0n, earned: 0n };
  #channelsClosed = 0;

  hear(event: NodeEvent): void {
    switch (event.kind) {
      case 'paymentSent':
        this.#payments.sent++;
        this.#fees.paid += event.fee;
        break;
      case 'paymentFailed':
        this.#payments.failed++;
        break;
      case 'paymentReceived':
        this.#payments.received++;
        break;
      case 'paymentForwarded':
        this.#payments.forwarded++;
        this.#fees.earned += event.fee;
        break;
      case 'channelClosed':
        this.#channelsClosed++;
        break;
    }
  }

  /** What tells how the node is doing, but not what it owns. */
  activity(wallet: Wallet): string {
    const { connected, synced, height, storageProblem } = wallet.status();
    const channels = wallet.node.channels();
    const states = { opening: 0, open: 0, closing: 0 };
    for (const { state } of channels) states[state]++;
    const htlcs = channels.reduce((sum, { pendingHtlcs }) => sum + pendingHtlcs.length, 0);
    const graph = wallet.node.graph.summary();
    return [
      gauge('leyden_chain_connected', 'Whether an Electrum server is answering.', connected),
      gauge('leyden_chain_synced', 'Whether the node has caught up since it started.', synced),
      gauge('leyden_block_height', 'The last block that the node has processed.', height),
      gauge('leyden_storage_failing', 'Whether the last commit failed.', storageProblem !== undefined),
      gauge('leyden_peers', 'Connected peers.', wallet.node.peers().filter((peer) => peer.connected).length),
      family('gauge', 'leyden_channels', 'Channels by state.', by('state', states)),
      gauge('leyden_usable_channels', 'Channels that can carry a payment.', channels.filter((c) => c.isUsable).length),
      gauge('leyden_pending_htlcs', 'HTLCs in all channels.', htlcs),
      gauge('leyden_graph_nodes', 'Known public nodes.', graph.nodes),
      gauge('leyden_graph_channels', 'Known public channels.', graph.channels),
      family('counter', 'leyden_payments_total', 'Payments that have ended.', by('outcome', this.#payments)),
      counter('leyden_channels_closed_total', 'Channels that have closed.', this.#channelsClosed),
      gauge('process_resident_memory_bytes', 'Resident memory.', process.memoryUsage.rss()),
      gauge('process_start_time_seconds', 'When the process started.', Math.round(performance.timeOrigin / 1000)),
    ].join('');
  }

  money(wallet: Wallet): string {
    const { lightning, opening, closing, sendable, receivable, ...coins } = wallet.balances();
    const places = {
      lightning,
      opening,
      closing,
      onchain_confirmed: toMsat(coins.onchainConfirmed),
      onchain_unconfirmed: toMsat(coins.onchainUnconfirmed),
    };
    return [
      family('gauge', 'leyden_balance_msat', 'What the node owns, by where it is.', by('place', places)),
      gauge('leyden_sendable_msat', 'The most that can be sent now.', sendable),
      gauge('leyden_receivable_msat', 'The most that can be received now.', receivable),
      counter('leyden_fees_paid_msat_total', 'Routing fees of our own payments.', this.#fees.paid),
      counter('leyden_fees_earned_msat_total', 'Fees for forwarding.', this.#fees.earned),
    ].join('');
  }
}
