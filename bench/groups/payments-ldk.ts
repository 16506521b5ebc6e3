import { randomBytes } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';
import * as ldk from 'lightningdevkit';
import * as bindings from 'lightningdevkit/bindings.mjs';
import { keep, loadLdk, optional, unwrap } from '../../e2e/interop/ldk/harness/bindings.ts';
import { BlockFeed } from '../../e2e/interop/ldk/harness/blocks.ts';
import { listChannels } from '../../e2e/interop/ldk/harness/channels.ts';
import { Connections } from '../../e2e/interop/ldk/harness/connections.ts';
import { Engine } from '../../e2e/interop/ldk/harness/engine.ts';
import { OnchainWallet } from '../../e2e/interop/ldk/harness/onchain-wallet.ts';
import { DEFAULT_SETTINGS } from '../../e2e/interop/ldk/harness/settings.ts';
import type { Stream } from '../../e2e/interop/ldk/harness/sockets.ts';
import { Traffic } from '../../e2e/interop/ldk/harness/traffic.ts';
import { transaction } from '../../src/bitcoin/transaction.ts';
import { RegtestChain } from '../../src/sandbox/chain/regtest-chain.ts';
import { sat } from '../../src/values/amounts.ts';
import { toHex } from '../../src/values/bytes.ts';
import { present } from '../../src/values/errors.ts';
import { decode } from '../../src/wire/codec.ts';
import { CAPACITY, PUSHED } from './payments-leyden.ts';
import { batchesOf, type Payers } from './payments-rounds.ts';

/** LDK's whole monitor grows with every payment, so it is written more rarely than ours, which is written every 32. */
const UPDATES_PER_MONITOR = 1_000n;
const SPARE_BYTES = 128 * 1024 * 1024;
const STORED = ldk.ChannelMonitorUpdateStatus.LDKChannelMonitorUpdateStatus_Completed;

/** Writes each update on its own, as LDK's `MonitorUpdatingPersister` does. */
function updatePersister(store: Map<string, Uint8Array>): ldk.Persist {
  const write = (key: string, value: { write(): Uint8Array }) => {
    store.set(key, value.write());
    return STORED;
  };
  return ldk.Persist.new_impl({
    persist_new_channel: (_funding, monitor) => write('monitor', monitor),
    update_persisted_channel(_funding, update, monitor) {
      // The bindings wrap an absent struct like any other, around a null pointer.
      const place = update && Reflect.get(update, 'ptr') !== 0n ? update.get_update_id() % UPDATES_PER_MONITOR : 0n;
      return update && place !== 0n ? write(`update/${place}`, update) : write('monitor', monitor);
    },
    archive_persisted_channel: () => {},
  });
}

/** One LDK node, with no more around it than it needs: no log, and nothing read from its events but their kind. */
class End {
  readonly engine: Engine;
  readonly connections: Connections;
  readonly wallet: OnchainWallet;
  readonly inbox: Uint8Array[] = [];
  sent = 0;
  claimed = 0;
  readonly #store = new Map<string, Uint8Array>();
  readonly #blocks: BlockFeed;
  #read: ((bytes: Uint8Array) => void) | undefined;

  constructor(chain: RegtestChain) {
    this.#blocks = new BlockFeed(chain);
    this.wallet = new OnchainWallet(() => this.#blocks.confirmed());
    const surroundings = {
      seed: randomBytes(32),
      settings: DEFAULT_SETTINGS,
      wallet: this.wallet.asSource(),
      feerate: () => DEFAULT_SETTINGS.feerate,
      broadcast: (all: Uint8Array[]) => void chain.submitPackage(all.map((bytes) => decode(transaction, bytes))),
      persister: keep(updatePersister(this.#store)),
    };
    this.engine = new Engine(surroundings, this.#blocks.start());
    this.connections = new Connections(this.engine.peers, new Traffic(), (work) => work());
  }

  streamTo(other: End): Stream {
    return {
      listen: (data) => {
        this.#read = data;
      },
      write: (bytes) => other.inbox.push(bytes),
      end: () => {},
    };
  }

  followChain(): void {
    const { chainMonitor, manager } = this.engine;
    while (this.#blocks.step(manager.current_best_block(), [chainMonitor.as_Listen(), manager.as_Listen()]));
  }

  /** Reads all that has arrived, and stores the manager once for all of it. Answers whether anything happened. */
  turn(): boolean {
    const { manager } = this.engine;
    const arrived = this.inbox.splice(0);
    for (const bytes of arrived) this.#read?.(bytes);
    let happenings = arrived.length;
    for (let events = this.engine.takeEvents(); events.length > 0; events = this.engine.takeEvents()) {
      for (const event of events) this.#handle(event);
      happenings += events.length;
    }
    this.connections.flush();
    if (manager.get_and_clear_needs_persistence()) this.#store.set('manager', manager.write());
    return happenings > 0;
  }

  invoice(amount: bigint): string {
    const text = unwrap<ldk.Description>(ldk.Description.constructor_new('Coffee'), 'use a description');
    const made = this.engine.manager.create_bolt11_invoice(
      ldk.Option_u64Z.constructor_some(amount),
      ldk.Bolt11InvoiceDescription.constructor_direct(text),
      ldk.Option_u32Z.constructor_none(),
      ldk.Option_u16Z.constructor_none(),
      ldk.Option_ThirtyTwoBytesZ.constructor_none(),
    );
    return unwrap<ldk.Bolt11Invoice>(made, 'make an invoice').to_str();
  }

  pay(invoice: string): void {
    const parsed = unwrap<ldk.Bolt11Invoice>(ldk.Bolt11Invoice.constructor_from_str(invoice), 'read an invoice');
    const parameters = unwrap<ldk.ThreeTuple_ThirtyTwoBytesRecipientOnionFieldsRouteParametersZ>(
      ldk.UtilMethods.constructor_payment_parameters_from_invoice(parsed),
      'use an invoice',
    );
    const [hash, fields, route] = [parameters.get_a(), parameters.get_b(), parameters.get_c()];
    unwrap(this.engine.manager.send_payment(hash, fields, hash, route, ldk.Retry.constructor_attempts(0)), 'pay');
  }

  #handle(event: ldk.Event): void {
    const { manager } = this.engine;
    if (event instanceof ldk.Event_PendingHTLCsForwardable) {
      manager.process_pending_htlc_forwards();
    } else if (event instanceof ldk.Event_PaymentClaimable) {
      manager.claim_funds(present(optional<Uint8Array>(event.purpose.preimage()), 'the preimage'));
    } else if (event instanceof ldk.Event_PaymentClaimed) {
      this.claimed++;
    } else if (event instanceof ldk.Event_PaymentSent) {
      this.sent++;
    } else if (event instanceof ldk.Event_OpenChannelRequest) {
      unwrap(manager.accept_inbound_channel(event.temporary_channel_id, event.counterparty_node_id, 0n), 'accept');
    } else if (event instanceof ldk.Event_FundingGenerationReady) {
      const funding = this.wallet.fund(event.output_script, event.channel_value_satoshis, DEFAULT_SETTINGS.feerate);
      const { temporary_channel_id: channel, counterparty_node_id: peer } = event;
      unwrap(manager.funding_transaction_generated(channel, peer, funding), 'fund a channel');
    }
  }
}

/**
 * Each time that LDK's memory grows, which is by small steps, V8 collects all its garbage. That would double LDK's
 * time, so its allocator is given room beforehand.
 */
function reserveMemory(): void {
  bindings.freeWasmMemory(bindings.encodeUint8Array(new Uint8Array(SPARE_BYTES)));
}

/** Two LDK-WASM nodes with the same channel as ours. */
export async function ldkPayers({ reservesMemory }: { reservesMemory: boolean }): Promise<Payers> {
  await loadLdk();
  const chain = new RegtestChain({ signatures: 'leyden' });
  const [funder, peer] = [new End(chain), new End(chain)];
  if (reservesMemory) reserveMemory();
  const settle = () => {
    while ([funder.turn(), peer.turn()].includes(true) || funder.inbox.length > 0);
  };
  const mine = (blocks: number) => {
    chain.mine(blocks);
    for (const end of [funder, peer]) end.followChain();
    settle();
  };
  const peerId = peer.engine.manager.get_our_node_id();
  peer.connections.inbound(peer.streamTo(funder));
  funder.connections.outbound(funder.streamTo(peer), toHex(peerId));
  chain.faucet(funder.wallet.script, sat(CAPACITY + 100_000n));
  mine(1);
  unwrap(funder.engine.manager.create_channel(peerId, CAPACITY, PUSHED, 0n, null, null), 'open a channel');
  settle();
  mine(6);

  let paid = 0;
  return {
    prepare(amounts, inFlight, backwards) {
      const [payer, payee] = backwards ? [peer, funder] : [funder, peer];
      const invoices = amounts.map((amount) => payee.invoice(amount));
      return async () => {
        for (const batch of batchesOf(invoices, inFlight)) {
          for (const invoice of batch) payer.pay(invoice);
          settle();
        }
        // The bindings free LDK's objects only once the event loop turns.
        await setImmediate();
        paid += invoices.length;
        const counts = [funder.sent + peer.sent, funder.claimed + peer.claimed];
        if (counts.some((count) => count !== paid)) throw new Error(`Of ${paid} payments, LDK reported ${counts}.`);
      };
    },
    spent() {
      // At the peer's end, since LDK takes the anchors out of what it reports for the funder.
      const { type, balance, pendingHtlcs } = present(listChannels(peer.engine.manager)[0], "LDK's channel");
      if (type !== 'anchors' || pendingHtlcs.length > 0) throw new Error("LDK's channel is not as it should be.");
      return balance - PUSHED;
    },
  };
}
