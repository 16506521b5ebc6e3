import { randomBytes } from 'node:crypto';
import * as ldk from 'lightningdevkit';
import { transaction, txidOf } from '../../../../src/bitcoin/transaction.ts';
import type { RegtestChain } from '../../../../src/sandbox/chain/regtest-chain.ts';
import { Rejection } from '../../../../src/sandbox/chain/rejection.ts';
import type { FeeratePerKw } from '../../../../src/values/amounts.ts';
import type { Txid } from '../../../../src/values/ids.ts';
import { decode } from '../../../../src/wire/codec.ts';
import type { Journal } from '../../harness/journal.ts';
import { optional, unwrap } from './bindings.ts';
import { BlockFeed } from './blocks.ts';
import { Connections } from './connections.ts';
import { Engine, type LdkState, type Surroundings } from './engine.ts';
import { describeEvent, eventName, type LdkEvent } from './events.ts';
import { OnchainWallet } from './onchain-wallet.ts';
import type { LdkSettings } from './settings.ts';
import { Traffic } from './traffic.ts';

export interface Broadcast {
  readonly txids: readonly Txid[];
  /** Why the chain refused them, if it did. */
  readonly refusal?: string;
}

/** What LDK leaves to its user: follows the chain, sends what it queued, and does what its events ask. */
export class Runner {
  readonly wallet: OnchainWallet;
  readonly traffic = new Traffic();
  readonly events: LdkEvent[] = [];
  readonly broadcasts: Broadcast[] = [];
  feerate: FeeratePerKw;

  readonly #name: string;
  readonly #chain: RegtestChain;
  readonly #journal: Journal;
  readonly #blocks: BlockFeed;
  readonly #surroundings: Surroundings;
  readonly #toBroadcast: Uint8Array[][] = [];
  #running: { engine: Engine; connections: Connections; unfollow(): void } | undefined;
  #busy = false;

  constructor(name: string, chain: RegtestChain, journal: Journal, settings: LdkSettings) {
    this.#name = name;
    this.#chain = chain;
    this.#journal = journal;
    this.#blocks = new BlockFeed(chain);
    this.wallet = new OnchainWallet(() => this.#blocks.confirmed());
    this.feerate = settings.feerate;
    this.#surroundings = {
      seed: randomBytes(32),
      settings,
      wallet: this.wallet.asSource(),
      feerate: () => this.feerate,
      broadcast: (transactions) => this.#toBroadcast.push(transactions),
      log: (level, line) => {
        this.traffic.readLog(line);
        if (level >= ldk.Level.LDKLevel_Info || /^(Enqueueing|Received) message|onion.message/i.test(line))
          journal.write(name, line);
      },
    };
  }

  get isRunning(): boolean {
    return this.#running !== undefined;
  }

  /** Starts as a new node, or from a stored state, and catches up with the chain. */
  start(state?: LdkState): void {
    const engine = new Engine(this.#surroundings, state ?? this.#blocks.start());
    // Each part was stored at its own height, and they only move together once all are at the tip.
    for (const monitor of engine.restoredMonitors) {
      while (this.#blocks.step(monitor.current_best_block(), [engine.listenerOf(monitor)]));
    }
    while (this.#blocks.step(engine.manager.current_best_block(), [engine.manager.as_Listen()]));
    for (const monitor of engine.restoredMonitors) engine.watch(monitor);

    const react = (work: () => void) => {
      if (this.#running?.engine === engine) this.#journal.guard(this.#name, () => this.act(work));
    };
    const connections = new Connections(engine.peers, this.traffic, react);
    this.#running = { engine, connections, unfollow: this.#chain.onChange(() => react(() => {})) };
    this.act(() => {});
  }

  /** Stops without a word to its peers, and returns what it had stored. */
  stop(): LdkState {
    const state = this.act((engine) => engine).state();
    this.#running?.connections.abandon();
    this.#running?.unfollow();
    this.#running = undefined;
    return state;
  }

  /** Calls into LDK, and then does all that follows from it. */
  act<T>(work: (engine: Engine, connections: Connections) => T): T {
    if (!this.#running) throw new Error(`${this.#name} is stopped.`);
    const { engine, connections } = this.#running;
    const result = work(engine, connections);
    // Our own broadcast changes the chain, which calls here again.
    if (this.#busy) return result;
    this.#busy = true;
    try {
      while (this.#turn(engine, connections));
    } finally {
      this.#busy = false;
    }
    return result;
  }

  /** Whether anything happened that may call for another turn. */
  #turn(engine: Engine, connections: Connections): boolean {
    const listeners = [engine.chainMonitor.as_Listen(), engine.manager.as_Listen()];
    const moved = this.#blocks.step(engine.manager.current_best_block(), listeners);
    connections.flush();
    const events = engine.takeEvents();
    for (const event of events) this.#handle(engine, event);
    const packages = this.#toBroadcast.splice(0);
    for (const each of packages) this.#broadcast(each);
    if (events.length === 0) connections.flush();
    return moved || events.length > 0 || packages.length > 0 || this.#toBroadcast.length > 0;
  }

  #handle({ manager, keys, bumper }: Engine, event: ldk.Event): void {
    const described = describeEvent(event);
    if (described) this.events.push(described);
    this.#journal.write(this.#name, `event ${described ? Object.values(described).join(' ') : eventName(event)}`);

    if (event instanceof ldk.Event_OpenChannelRequest) {
      const { trustsFunders } = this.#surroundings.settings;
      const accept = trustsFunders ? 'accept_inbound_channel_from_trusted_peer_0conf' : 'accept_inbound_channel';
      unwrap(manager[accept](event.temporary_channel_id, event.counterparty_node_id, 0n), 'accept');
    } else if (event instanceof ldk.Event_FundingGenerationReady) {
      const funding = this.wallet.fund(event.output_script, event.channel_value_satoshis, this.feerate);
      const { temporary_channel_id: channel, counterparty_node_id: peer } = event;
      unwrap(manager.funding_transaction_generated(channel, peer, funding), 'fund a channel');
    } else if (event instanceof ldk.Event_PendingHTLCsForwardable) {
      manager.process_pending_htlc_forwards();
    } else if (event instanceof ldk.Event_PaymentClaimable) {
      // It does not know the preimage of a hold invoice, so that payment waits.
      const preimage = optional<Uint8Array>(event.purpose.preimage());
      if (preimage) manager.claim_funds(preimage);
    } else if (event instanceof ldk.Event_SpendableOutputs) {
      const noLocktime = ldk.Option_u32Z.constructor_none();
      const spender = keys.as_OutputSpender();
      const sweep = spender.spend_spendable_outputs(event.outputs, [], this.wallet.script, this.feerate, noLocktime);
      this.#toBroadcast.push([unwrap(sweep, 'sweep its outputs')]);
    } else if (event instanceof ldk.Event_BumpTransaction) {
      bumper.handle_event(event.bump_transaction);
    }
  }

  /** A refusal is no failure: the peer's transaction may have come first, and LDK tries again at later blocks. */
  #broadcast(serialised: readonly Uint8Array[]): void {
    const transactions = serialised.map((bytes) => decode(transaction, bytes));
    const txids = transactions.map(txidOf);
    let refusal: string | undefined;
    try {
      // LDK only sends several at once for a commitment and the child that pays for it.
      this.#chain.submitPackage(transactions);
    } catch (error) {
      if (!(error instanceof Rejection)) throw error;
      refusal = error.message;
    }
    this.broadcasts.push({ txids, refusal });
    this.#journal.write(this.#name, `broadcast ${txids.join(' ')} ${refusal ?? 'accepted'}`);
  }
}
