import { isPublicKey } from '../../crypto/index.ts';
import { blindPath } from '../../lightning/blinding/blinding.ts';
import type { BlindedPath } from '../../lightning/blinding/path.ts';
import { checkFits, type Letter, unwrap } from '../../lightning/messages/envelope.ts';
import { FIRST_CONTENT_TYPE } from '../../lightning/messages/payload.ts';
import { fromHex } from '../../values/bytes.ts';
import { LeydenError, messageOf } from '../../values/errors.ts';
import type { NodeId } from '../../values/ids.ts';
import type { OnionMessage } from '../../wire/messages/onion-message.ts';
import type { ChannelManager } from '../channels/channel-manager.ts';
import type { OnionHandler, Peer } from '../peers/peer.ts';
import type { Cancel } from '../ports/environment.ts';
import { Allowance } from './allowance.ts';
import { Dialler, type DiallerParts } from './dialler.ts';
import { Neighbours } from './neighbours.ts';
import { MAX_OWN_HOPS, Outbox } from './outbox.ts';

export interface ReceivedMessage {
  /** A stranger's bytes. */
  readonly payload: Uint8Array;
  /** Where the sender wants an answer. */
  readonly replyPath?: BlindedPath;
  /** From the path that it came by. Anyone can make a path to us with any id, so only a secret one proves anything. */
  readonly pathId?: Uint8Array;
}

/** If it throws or rejects, that is logged, and costs only this message. */
export type MessageHandler = (message: ReceivedMessage) => unknown;

export interface OutgoingMessage {
  readonly to: NodeId | BlindedPath;
  /** The TLV type of the payload, from 64 up. */
  readonly type: number;
  /** Up to about 31 kB, less the paths. */
  readonly payload: Uint8Array;
  readonly replyPath?: BlindedPath;
}

export interface PathOptions {
  /** Fewer and shorter paths, for a QR code. They name channels: a sender needs the graph, and a close breaks them. */
  readonly compact?: boolean;
}

function checkType(type: number): void {
  if (Number.isSafeInteger(type) && type >= FIRST_CONTENT_TYPE) return;
  throw new LeydenError('invalidArgument', `${type} is not a type of onion message. Use a whole number from 64 up.`);
}

/** BOLT 4's onion messages: sends ours, forwards others', and hands those for us to their handlers. It stores nothing. */
export class OnionMessenger implements OnionHandler {
  readonly #handlers = new Map<number, MessageHandler>();
  readonly #listeners = new Set<(nodeId: NodeId) => void>();
  readonly #allowances = new Map<NodeId, Allowance>();
  readonly #neighbours: Neighbours;
  readonly #dialler: Dialler;
  readonly #outbox: Outbox;

  constructor(private readonly parts: DiallerParts & { readonly channels: ChannelManager }) {
    this.#neighbours = new Neighbours(parts.services, parts.channels);
    this.#dialler = new Dialler(parts, this.#neighbours);
    this.#outbox = new Outbox(parts.services, this.#neighbours, this.#dialler, (letter, pathId) =>
      this.#deliver(letter, pathId),
    );
  }

  /** Sets the one handler of a type. Throws `invalidArgument` if it has one already. */
  handle(type: number, handler: MessageHandler): Cancel {
    checkType(type);
    if (this.#handlers.has(type)) {
      throw new LeydenError(
        'invalidArgument',
        `Onion messages of type ${type} have a handler already. Use another type.`,
      );
    }
    // A function of its own, so that cancelling twice cannot remove a later registration.
    const registered: MessageHandler = (message) => handler(message);
    this.#handlers.set(type, registered);
    return () => void (this.#handlers.get(type) === registered && this.#handlers.delete(type));
  }

  /**
   * The message leaves after the commit, or within a minute if a way has yet to open. Nothing says whether it arrives.
   * Throws `noRoute`, `onionTooLarge`, `invalidArgument`, `invalidKey`, `storageFailed` or `stopped`.
   */
  send({ to, type, payload, replyPath }: OutgoingMessage): void {
    checkType(type);
    this.parts.services.journal.checkWritable();
    const path = typeof to === 'string' ? this.#pathTo(to) : to;
    const letter = { type, payload: Uint8Array.from(payload), replyPath };
    checkFits(path, letter);
    this.#outbox.post(path, letter);
  }

  /**
   * At least one path to us, best first; a message that comes by one carries `pathId`. Unless we are in the graph they
   * begin at our peers, connected or not. With no peer to hide behind, the one path names this node.
   */
  createPaths(pathId: Uint8Array, { compact = false }: PathOptions = {}): BlindedPath[] {
    return this.#neighbours.pathsToUs(pathId, compact);
  }

  /** Tells `listener` of each new connection, which is the time to repeat a question that got no answer. */
  onPeerConnected(listener: (nodeId: NodeId) => void): Cancel {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  connected(peer: Peer): void {
    this.#neighbours.add(peer);
    this.#allowances.set(peer.nodeId, new Allowance(this.parts.services.environment.clock));
    this.#guard('The outbox', () => this.#outbox.retry());
    for (const listener of [...this.#listeners]) this.#guard('A listener for peers', () => listener(peer.nodeId));
  }

  disconnected(peer: Peer): void {
    this.#neighbours.remove(peer);
    this.#allowances.delete(peer.nodeId);
    this.#dialler.disconnected(peer.nodeId);
  }

  message({ nodeId }: Peer, arrived: OnionMessage): void {
    const { keys } = this.parts.services;
    const allowance = this.#allowances.get(nodeId);
    let message = arrived;
    for (let ownHops = 0; ownHops <= MAX_OWN_HOPS && allowance?.admits(message.packet.length); ownHops++) {
      const ours = unwrap(keys.nodeSecret, message);
      if (ours.kind === 'final' && ours.letter) this.#deliver(ours.letter, ours.pathId);
      if (ours.kind !== 'forward') return;
      const next = this.#neighbours.nodeAt(ours.next);
      message = ours.message;
      if (next === keys.nodeId) continue;
      if (next) this.#neighbours.pass(next, message);
      return;
    }
  }

  #pathTo(nodeId: NodeId): BlindedPath {
    if (!/^[0-9a-f]{66}$/.test(nodeId) || !isPublicKey(fromHex(nodeId))) {
      throw new LeydenError('invalidKey', 'That is not a node id. One is a public key in 66 lower-case hex digits.');
    }
    return blindPath(this.parts.services.environment.entropy(32), [{ nodeId, data: {} }]);
  }

  #deliver({ type, payload, replyPath }: Letter, pathId?: Uint8Array): void {
    const handler = this.#handlers.get(type);
    if (handler)
      this.#guard(`The handler of onion messages of type ${type}`, () => handler({ payload, replyPath, pathId }));
  }

  /** The peer only passed the message on, so it keeps its connection whatever happens. */
  #guard(who: string, call: () => unknown): void {
    const report = (error: unknown) => this.parts.services.environment.log('warn', `${who} threw: ${messageOf(error)}`);
    try {
      Promise.resolve(call()).catch(report);
    } catch (error) {
      report(error);
    }
  }
}
