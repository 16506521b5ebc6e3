/** Two channels joined by message queues, with no node around them. Each is stored and reloaded after every step. */
import { expect } from 'vitest';
import { p2wpkh } from '../src/bitcoin/script.ts';
import { spending, txidOf } from '../src/bitcoin/transaction.ts';
import { sha256 } from '../src/crypto/index.ts';
import { advance, receiveMessage, receiveWhenClosed } from '../src/lightning/channel/channel.ts';
import { failHtlc, fulfillHtlc, offerHtlc } from '../src/lightning/channel/holding-cell.ts';
import { fundingConfirmed } from '../src/lightning/channel/lock-in.ts';
import {
  createFunding,
  outputToFund,
  proposeChannel,
  receiveAccept,
  receiveFundingCreated,
  receiveFundingSigned,
  receiveOpen,
  withTrust,
} from '../src/lightning/channel/opening.ts';
import { storedChannel } from '../src/lightning/channel/records.ts';
import { connected, disconnected } from '../src/lightning/channel/reestablish.ts';
import { requestShutdown } from '../src/lightning/channel/shutdown.ts';
import { paymentHashOf } from '../src/lightning/forwarding/preimage.ts';
import { localSigner } from '../src/lightning/keys/local-signer.ts';
import { applyUpdate, createMonitor } from '../src/lightning/monitor/apply-update.ts';
import { storedMonitor, storedMonitorUpdate } from '../src/lightning/monitor/records.ts';
import { nodeFeatures, resolveConfig } from '../src/node/config.ts';
import { fromUtf8, toHex, toUtf8 } from '../src/values/bytes.ts';
import { decode, encode } from '../src/wire/codec.ts';
import { featureSet } from '../src/wire/features.ts';
import { ONION_PACKET_LENGTH } from '../src/wire/messages/channel.ts';
import { decodeMessage, encodeMessage } from '../src/wire/messages/index.ts';

export const FORMAT_NAMES = ['anchors', 'staticRemoteKey'];
export const HEIGHT = 1_000;
export const ONION = new Uint8Array(ONION_PACKET_LENGTH);

/** Commitments start at 1,000 sat/kw with anchors, and at 2,500 without. */
const FEERATES = { urgent: 1_250, normal: 1_000, slow: 500 };

const bytesOf = (label) => sha256(fromUtf8(label));
const reloaded = (codec, value) => decode(codec, encode(codec, value));
const overTheWire = (message) => decodeMessage(encodeMessage(message));

class Party {
  /** What the peer has sent and this side has not read. */
  inbox = [];
  /** Every message that this side has sent, and every other effect. */
  sent = [];
  effects = [];
  #offers = 0;

  constructor(name, policy, features) {
    const keysId = bytesOf(`${name} keys`);
    const signer = localSigner(bytesOf(name)).channel(keysId);
    this.name = name;
    this.context = { signer, policy, height: HEIGHT, feerates: FEERATES };
    this.blank = {
      channelId: toHex(bytesOf('temporary')),
      userChannelId: 2n ** 127n + 1n,
      nodeId: toHex(signer.fundingKey),
      keysId,
      destination: p2wpkh(signer.basepoints.payment),
      alias: BigInt(name.length),
      chainHash: toHex(bytesOf('chain')),
      features,
    };
  }

  apply({ state, effects }) {
    const changes = effects.filter(({ kind }) => kind === 'monitor').map(({ change }) => change);
    if (changes.length > 0) {
      const update = reloaded(storedMonitorUpdate, { id: this.monitor.updateId + 1, changes });
      this.monitor = reloaded(storedMonitor, applyUpdate(this.monitor, update).monitor);
    }
    this.channel = { ...reloaded(storedChannel, state), session: state.session };
    for (const effect of effects) {
      if (effect.kind === 'send') {
        this.sent.push(effect.message);
        this.peer.inbox.push(overTheWire(effect.message));
      } else if (effect.kind !== 'monitor') this.effects.push(effect);
    }
  }

  advance() {
    this.apply(advance(this.channel, this.context));
  }

  /** Takes a message as if the peer had sent it. */
  receive(fields) {
    const { channel } = this;
    const message = overTheWire({ channelId: channel.channelId, ...fields });
    if (message.type === 'warning') return;
    const isLive = channel.kind === 'live';
    this.apply(isLive ? receiveMessage(channel, message, this.context) : receiveWhenClosed(channel, message));
  }

  /** Reads that many messages, or all. */
  read(count = this.inbox.length) {
    for (let i = 0; i < count; i++) this.receive(this.inbox.shift());
  }

  /** Queues an HTLC, and returns its `preimage` and `paymentHash`, or the `refusal`. */
  offer(amount, cltvExpiry = HEIGHT + 100, extras = {}) {
    const preimage = bytesOf(`${this.name} preimage ${this.#offers++}`);
    const paymentHash = paymentHashOf(preimage);
    const source = { kind: 'payment', paymentId: paymentHash, part: 0, delivered: amount, path: [] };
    const result = offerHtlc(
      this.channel,
      { amount, paymentHash, cltvExpiry, source, onion: ONION, ...extras },
      this.context,
    );
    if (result.refusal) return result;
    this.apply(result);
    this.peer.preimages.set(paymentHash, preimage);
    return { preimage, paymentHash };
  }

  /** Of the peer's offers, by payment hash. */
  preimages = new Map();

  fulfill(id, attribution?) {
    const htlc = this.channel.ledger.htlcs.find((each) => each.offerer === 'counterparty' && each.id === id);
    this.apply(fulfillHtlc(this.channel, id, this.preimages.get(htlc.paymentHash), attribution));
  }

  fail(id, rejection = { kind: 'fail', reason: fromUtf8('no') }) {
    this.apply(failHtlc(this.channel, id, rejection));
  }

  close() {
    this.apply(requestShutdown(this.channel));
  }

  setFeerates(changes) {
    this.context = { ...this.context, feerates: { ...this.context.feerates, ...changes } };
  }

  seen(kind) {
    return this.effects.filter((effect) => effect.kind === kind);
  }

  get balance() {
    return this.channel.ledger.balances.holder;
  }

  /** The text of every warning and error that this side has sent. */
  get complaints() {
    return this.sent.filter(({ type }) => type === 'warning' || type === 'error').map(({ data }) => toUtf8(data));
  }

  /** The types of the messages that wait for this side. */
  get waiting() {
    return this.inbox.map(({ type }) => type);
  }
}

function accepted(result) {
  if (result.violation) throw new Error(result.violation);
  return result;
}

function imaginaryFunding(output) {
  const inputs = [spending({ txid: toHex(bytesOf('coin')), index: 0 }, 0)];
  return { version: 2, inputs, outputs: [output], locktime: 0 };
}

/**
 * Alice funds a channel with Bob, and both have signed. Throws the reason if either refuses.
 * `tamper` has, for a type of message, the fields to change on the way.
 */
export function signedPair({
  format = 'anchors',
  amount = 1_000_000n,
  push = 0n,
  simpleClose = true,
  zeroConf = false,
  policy = {},
  tamper = {},
  fund = imaginaryFunding,
} = {}) {
  const config = resolveConfig({ anchors: format === 'anchors', ...policy });
  const features = nodeFeatures(config) & ~(simpleClose ? 0n : featureSet({ simpleClose: 'optional' }));
  const alice = new Party('alice', config, features);
  const bob = new Party('bob', config, features);
  alice.peer = bob;
  bob.peer = alice;
  const carry = ({ message }) => overTheWire({ ...message, ...tamper[message.type] });

  const proposed = accepted(proposeChannel(alice.blank, { amount, push, zeroConf }, alice.context));
  const answered = accepted(withTrust(accepted(receiveOpen(bob.blank, carry(proposed), bob.context)), zeroConf));
  const agreed = accepted(receiveAccept(proposed.state, carry(answered), alice.context));
  const fundingTx = fund(outputToFund(agreed));
  const created = createFunding(agreed, { txid: txidOf(fundingTx), index: 0 }, alice.context);
  const signed = accepted(receiveFundingCreated(answered.state, carry(created), bob.context));
  const funded = accepted(receiveFundingSigned(created.state, carry(signed), alice.context));
  for (const [party, { channel, monitor }] of [
    [alice, funded],
    [bob, signed.state],
  ]) {
    party.monitor = createMonitor(monitor);
    party.apply({ state: channel, effects: [] });
  }

  const both = [alice, bob];
  const pair = {
    alice,
    bob,
    both,
    fundingTx,
    confirm(depth, tx = fundingTx) {
      const position = { blockHash: toHex(bytesOf('block')), height: HEIGHT - depth + 1, index: 1 };
      for (const party of both) party.apply(fundingConfirmed(party.channel, tx, position));
    },
    /** Lets both talk until neither has anything to say. */
    settle() {
      for (let round = 0; round < 200; round++) {
        for (const party of both) party.advance();
        if (both.every(({ inbox }) => inbox.length === 0)) return;
        for (const party of both) party.read();
      }
      throw new Error('The two sides never stop talking.');
    },
    /** Loses every message that is on its way. */
    disconnect() {
      for (const party of both) {
        party.inbox = [];
        if (party.channel.kind === 'live') party.apply(disconnected(party.channel));
      }
    },
    reconnect() {
      pair.disconnect();
      for (const party of both) if (party.channel.kind === 'live') party.apply(connected(party.channel, features));
    },
    pay(payer, value) {
      const id = payer.channel.nextHtlcId.holder;
      expect(payer.offer(value).refusal).toBeUndefined();
      pair.settle();
      payer.peer.fulfill(id);
      pair.settle();
    },
    /** Nobody has complained, no HTLC is left, and every commitment in both monitors shows these balances. */
    expectBalances(ofAlice, ofBob) {
      for (const [party, holder, counterparty] of [
        [alice, ofAlice, ofBob],
        [bob, ofBob, ofAlice],
      ]) {
        const ledger = { balances: { holder, counterparty }, htlcs: [], feerate: alice.channel.ledger.feerate };
        const { holderCommitment, counterpartyCommitments } = party.monitor;
        expect(party.complaints).toEqual([]);
        const views = [party.channel, holderCommitment, ...counterpartyCommitments];
        expect(views.map((view) => view.ledger)).toEqual([ledger, ledger, ledger]);
      }
    },
  };
  return pair;
}

/** A channel that is ready for payments. */
export function openPair(options) {
  const pair = signedPair(options);
  pair.confirm(6);
  pair.settle();
  for (const party of pair.both) Object.assign(party, { sent: [], effects: [] });
  return pair;
}
