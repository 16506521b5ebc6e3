import type { Network } from '../../bitcoin/networks.ts';
import { Transport, type TransportEvent } from '../../lightning/transport/transport.ts';
import { EMPTY, fromHex, fromUtf8, toHex } from '../../values/bytes.ts';
import { hasCode, LeydenError, messageOf, present } from '../../values/errors.ts';
import type { NodeId } from '../../values/ids.ts';
import { malformed } from '../../wire/cursor.ts';
import { type Features, featureProblem } from '../../wire/features.ts';
import { ALL_CHANNELS, complaintText, type Init, MAX_PONG_LENGTH, type Ping } from '../../wire/messages/control.ts';
import { type GossipMessage, queryChannelRange, queryShortChannelIds } from '../../wire/messages/gossip.ts';
import {
  type ChannelMessage,
  decodeMessage,
  encodeMessage,
  messageNumber,
  type PeerMessage,
  type UnknownMessage,
} from '../../wire/messages/index.ts';
import type { OnionMessage } from '../../wire/messages/onion-message.ts';
import type { StorageMessage } from '../../wire/messages/peer-storage.ts';
import type { Cancel, Environment } from '../ports/environment.ts';
import type { Socket } from '../ports/sockets.ts';
import { KeepAlive } from './keep-alive.ts';
import type { Peer } from './peer.ts';

/** From an open socket to the peer's `init`: two round trips, with room for Tor. */
export const HANDSHAKE_TIMEOUT_MS = 20_000;

/** Several channels' worth of retransmission, at 700 kB for a full one. */
export const MAX_SEND_BUFFER_BYTES = 4 * 1024 * 1024;

/** Twice what gossip leaves unsent. Beyond it a connection counts against the budget for all of them. */
export const BACKLOG_BYTES = 128 * 1024;

/** A `ping` of 6 bytes can ask for 65 kB. This many bytes a minute is ample for cover traffic. */
const PONG_BYTES_PER_MINUTE = 1024 * 1024;
/** What the shortest `pong` counts as: unsent, it takes far more memory than its bytes. */
const LEAST_PONG_BYTES = 1024;

/** A `warning` does nothing but write to our log. More than these are ignored. */
const WARNINGS_PER_MINUTE = 10;

/** BOLT 7. Some of these are even, but peers send them unasked, so they are no reason to hang up. */
const isGossip = (type: number): boolean => type >= 256 && type <= 265;
const isQuery = (type: number): boolean => type === queryShortChannelIds.number || type === queryChannelRange.number;

/** Who we are, to any peer. */
export interface LocalNode {
  readonly secret: Uint8Array;
  readonly network: Network;
  readonly features: Features;
  readonly environment: Environment;
}

export interface ConnectionListener {
  /** Both sides have sent `init`, and theirs is acceptable. */
  ready(connection: Connection, peer: Peer): void;
  message(peer: Peer, message: ChannelMessage | GossipMessage | OnionMessage | StorageMessage): void;
  /** Answers whether anyone knew the type. */
  unknownMessage(peer: Peer, message: UnknownMessage): boolean;
  /** It has just sent something, and has over `BACKLOG_BYTES` unsent. */
  backlogged(connection: Connection): void;
  /** Called once, and last. */
  closed(connection: Connection, cause: LeydenError): void;
}

/** BOLT 1 on one socket: handshake, `init`, `ping`, and the rules for unknown and malformed messages. */
export class Connection {
  readonly #transport: Transport;
  readonly #keepAlive: KeepAlive;
  #cancelTimeout: Cancel = () => {};
  /** Known once the handshake is done. */
  #nodeId?: NodeId;
  /** Exists once `init` is done. */
  #peer?: Peer;
  /** Why we no longer read or write. */
  #ended?: LeydenError;
  #reported = false;
  /** The last message, if it was an `error` or a `warning`: it explains a close that follows. */
  #complaint?: string;
  #minute = { since: 0, pongBytes: 0, warnings: 0 };

  /** `dialled` is the node that we called, and is absent if the peer called us. */
  constructor(
    private readonly local: LocalNode,
    private readonly socket: Socket,
    private readonly listener: ConnectionListener,
    readonly dialled?: NodeId,
  ) {
    const secrets = { node: local.secret, ephemeral: local.environment.entropy(32) };
    this.#transport = new Transport(secrets, dialled && fromHex(dialled));
    this.#keepAlive = new KeepAlive(local.environment.clock, {
      ping: () => this.send({ type: 'ping', pongLength: 0, ignored: EMPTY }),
      dead: () => this.close('The peer stopped answering.'),
    });
  }

  /** Exists once the connection has been ready. */
  get peer(): Peer | undefined {
    return this.#peer;
  }

  get origin(): string | undefined {
    return this.socket.origin;
  }

  /** None once it has ended. */
  get unsentBytes(): number {
    return this.#ended ? 0 : this.socket.bufferedBytes;
  }

  /** The listener may hear of anything, even the close, before this returns. */
  start(): void {
    this.#cancelTimeout = this.local.environment.clock.after(HANDSHAKE_TIMEOUT_MS, () =>
      this.close(`The peer did not finish the handshake in ${HANDSHAKE_TIMEOUT_MS / 1000} seconds.`),
    );
    this.#receive(EMPTY);
    this.socket.listen({ data: (bytes) => this.#receive(bytes), closed: (why) => this.#fail(this.#explain(why)) });
  }

  /** Does nothing once the connection has ended, and never reports a close. */
  send(message: PeerMessage | UnknownMessage): void {
    if (this.#ended) return;
    this.socket.send(this.#transport.seal(encodeMessage(message)));
    const { unsentBytes } = this;
    if (unsentBytes > MAX_SEND_BUFFER_BYTES) this.dropForNotReading();
    else if (unsentBytes > BACKLOG_BYTES) this.listener.backlogged(this);
  }

  /** The listener hears when the socket reports the close, so that no sender is interrupted halfway through a batch. */
  dropForNotReading(): void {
    this.#end(new LeydenError('peerUnreachable', 'The peer does not read what we send.'));
  }

  /** Finds out soon whether the connection is still alive. */
  probe(): void {
    if (!this.#ended) this.#keepAlive.probe();
  }

  /** The listener hears of it before this returns. */
  close(reason: string): void {
    this.#fail(new LeydenError('peerUnreachable', reason));
  }

  /** Tells the peer why, then closes. A `warning` leaves every channel open, which an `error` would not. */
  refuse(cause: LeydenError): void {
    this.#warn(cause);
    this.#fail(cause);
  }

  #warn({ message }: LeydenError): void {
    this.send({ type: 'warning', channelId: ALL_CHANNELS, data: fromUtf8(message) });
  }

  #end(cause: LeydenError): LeydenError {
    if (this.#ended) return this.#ended;
    this.#ended = cause;
    this.#cancelTimeout();
    this.#keepAlive.stop();
    this.#transport.close();
    this.socket.close();
    return cause;
  }

  #fail(cause: LeydenError): void {
    const firstCause = this.#end(cause);
    if (this.#reported) return;
    this.#reported = true;
    this.listener.closed(this, firstCause);
  }

  #explain(reason: string): LeydenError {
    if (this.#complaint) return new LeydenError('peerUnreachable', `The peer hung up, saying "${this.#complaint}".`);
    if (this.#peer) return new LeydenError('peerUnreachable', reason);
    // A node that is called by another's id cannot read act one, and hangs up without a word.
    const advice = this.#nodeId ? 'Check that the peer is on the same network.' : 'Check the node id and the address.';
    return new LeydenError('handshakeFailed', `The handshake was cut short. ${reason} ${advice}`);
  }

  #receive(bytes: Uint8Array): void {
    this.#transport.push(bytes);
    try {
      for (let event = this.#transport.next(); event; event = this.#transport.next()) this.#handle(event);
    } catch (error) {
      this.#fail(error instanceof LeydenError ? error : new LeydenError('peerUnreachable', messageOf(error)));
    }
  }

  #handle(event: TransportEvent): void {
    if (event.kind === 'write') {
      this.socket.send(event.bytes);
    } else if (event.kind === 'established') {
      const { features, network } = this.local;
      this.#nodeId = toHex(event.remoteKey) as NodeId;
      this.send({ type: 'init', globalFeatures: 0n, features, networks: [network.genesisHash] });
    } else {
      const message = this.#decode(event.bytes);
      if (message) this.#receiveMessage(message);
    }
  }

  #decode(bytes: Uint8Array): PeerMessage | UnknownMessage | undefined {
    try {
      return decodeMessage(bytes);
    } catch (error) {
      if (!hasCode(error, 'malformed')) throw error;
      const number = messageNumber(bytes) ?? 0;
      // Gossip is written by third parties, and the peer that relays it is not to blame for an outdated form.
      if (!isGossip(number)) this.refuse(error);
      else if (isQuery(number) && this.#peer) this.#warn(error);
      return undefined;
    }
  }

  #receiveMessage(message: PeerMessage | UnknownMessage): void {
    this.#keepAlive.heardMessage();
    this.#complaint = message.type === 'error' || message.type === 'warning' ? complaintText(message) : undefined;
    if (this.#peer) this.#route(this.#peer, message);
    else if (message.type === 'init') this.#receiveInit(message);
    else if (this.#complaint) this.close(`The peer refused the connection, saying "${this.#complaint}".`);
    else this.refuse(new LeydenError('handshakeFailed', 'The first message on a connection must be init.'));
  }

  #receiveInit(init: Init): void {
    const features = init.globalFeatures | init.features;
    const problem = featureProblem(features, 'init', this.local.features);
    const { genesisHash, name } = this.local.network;
    if (init.networks && !init.networks.includes(genesisHash)) {
      this.refuse(new LeydenError('wrongNetwork', `The nodes are on different networks: only one is on ${name}.`));
    } else if (problem) {
      this.refuse(new LeydenError('handshakeFailed', `The nodes are not compatible. ${problem}`));
    } else {
      this.#cancelTimeout();
      this.#keepAlive.start();
      this.#peer = {
        nodeId: present(this.#nodeId, 'the node id of an established connection'),
        features,
        origin: this.origin,
        send: (message) => this.send(message),
        bufferedBytes: () => this.socket.bufferedBytes,
        disconnect: (reason) => this.close(reason),
      };
      this.listener.ready(this, this.#peer);
    }
  }

  #route(peer: Peer, message: PeerMessage | UnknownMessage): void {
    switch (message.type) {
      case 'init':
        this.refuse(malformed('A connection has only one init.'));
        break;
      case 'ping':
        this.#answerPing(message);
        break;
      case 'pong':
        this.#keepAlive.heardPong();
        break;
      case 'warning':
        if (++this.#thisMinute().warnings <= WARNINGS_PER_MINUTE) this.listener.message(peer, message);
        break;
      case 'unknown':
        this.#receiveUnknown(peer, message);
        break;
      default:
        this.listener.message(peer, message);
    }
  }

  #receiveUnknown(peer: Peer, message: UnknownMessage): void {
    if (!this.listener.unknownMessage(peer, message) && message.number % 2 === 0) {
      this.refuse(malformed(`Message type ${message.number} is even and not known.`));
    }
  }

  #answerPing({ pongLength }: Ping): void {
    if (pongLength > MAX_PONG_LENGTH) return;
    const minute = this.#thisMinute();
    minute.pongBytes += Math.max(pongLength, LEAST_PONG_BYTES);
    if (minute.pongBytes > PONG_BYTES_PER_MINUTE) this.refuse(malformed('The pings ask for too much data.'));
    else this.send({ type: 'pong', ignored: new Uint8Array(pongLength) });
  }

  /** What the peer has used of its allowances. A clock that jumps either way begins a new minute. */
  #thisMinute() {
    const now = this.local.environment.clock.now();
    if (Math.abs(now - this.#minute.since) >= 60_000) this.#minute = { since: now, pongBytes: 0, warnings: 0 };
    return this.#minute;
  }
}
