import type { Network } from '../../bitcoin/networks.ts';
import { isPublicKey, publicKey } from '../../crypto/index.ts';
import { fromHex, toHex } from '../../values/bytes.ts';
import { LeydenError, messageOf } from '../../values/errors.ts';
import type { NodeId } from '../../values/ids.ts';
import type { Features } from '../../wire/features.ts';
import type { Environment } from '../ports/environment.ts';
import type { Dial, Socket } from '../ports/sockets.ts';
import { BACKLOG_BYTES, Connection, type ConnectionListener, type LocalNode } from './connection.ts';
import { Contact, type ContactHost } from './contact.ts';
import { busiest, CallRate } from './crowding.ts';
import { checkCustomType, Handlers } from './handlers.ts';
import type {
  CustomMessageHandler,
  GossipHandler,
  OnionHandler,
  Peer,
  PeerDetails,
  PeerHandler,
  Standing,
  StorageHandler,
} from './peer.ts';

export interface PeerLimits {
  /** Callers who have not finished `init`. One more pushes out the oldest of the busiest origin. */
  readonly pendingHandshakes: number;
  /** With this many peers, a stranger who calls displaces one of a busier origin, or is turned away. */
  readonly peers: number;
  /** Over all backlogged connections. Beyond it the fullest goes, of those whose peer has no proven channel. */
  readonly unsentBytes: number;
}

const DEFAULT_LIMITS: PeerLimits = { pendingHandshakes: 128, peers: 500, unsentBytes: 32 * 1024 * 1024 };

export interface PeerManagerOptions {
  readonly nodeSecret: Uint8Array;
  readonly network: Network;
  /** What we advertise in `init`, besides the bits of the custom handlers. */
  readonly features: Features;
  readonly dial: Dial;
  readonly environment: Environment;
  readonly handler: PeerHandler;
  readonly gossip?: GossipHandler;
  readonly messenger?: OnionHandler;
  readonly storage?: StorageHandler;
  readonly customMessages?: readonly CustomMessageHandler[];
  /** Called when `peers()` may have changed. */
  readonly onChange?: () => void;
  /** Those who have a channel. They are let in however many peers there are, so that strangers cannot lock one out. */
  readonly standings?: () => ReadonlyMap<NodeId, Standing>;
  readonly limits?: Partial<PeerLimits>;
}

const stopped = (): LeydenError => new LeydenError('stopped', 'The node has stopped. Start it to reach peers.');

/** Keeps at most one connection to each node, and passes on what they say. It stores nothing. */
export class PeerManager {
  readonly #contacts = new Map<NodeId, Contact>();
  /** Callers before `init`, oldest first. */
  readonly #pending = new Set<Connection>();
  readonly #backlogged = new Set<Connection>();
  /** Where each peer with a proven channel last called from. A flood from there must not keep it from coming back. */
  readonly #homes = new Map<NodeId, string>();
  readonly #calls: CallRate;
  readonly #limits: PeerLimits;
  readonly #handlers: Handlers;
  readonly #local: LocalNode;
  readonly #host: ContactHost;
  #stopped = false;

  readonly #listener: ConnectionListener = {
    ready: (connection, peer) => this.#ready(connection, peer),
    message: (peer, message) => this.#handlers.message(peer, message),
    unknownMessage: (peer, message) => this.#handlers.customMessage(peer, message),
    backlogged: (connection) => this.#limitBacklog(connection),
    closed: (connection, cause) => this.#closed(connection, cause),
  };

  /** Throws `invalidArgument` if a custom handler claims a type that is not its to claim. */
  constructor(private readonly options: PeerManagerOptions) {
    const { nodeSecret, network, environment, dial, handler, gossip, messenger, customMessages = [] } = options;
    this.#limits = { ...DEFAULT_LIMITS, ...options.limits };
    this.#calls = new CallRate(environment.clock);
    this.#handlers = new Handlers(handler, gossip, messenger, customMessages, environment.log, options.storage);
    this.#local = { secret: nodeSecret, network, features: options.features | this.#handlers.features, environment };
    this.#host = {
      localId: toHex(publicKey(nodeSecret)) as NodeId,
      environment,
      dial,
      connectionOn: (socket, nodeId) => new Connection(this.#local, socket, this.#listener, nodeId),
      changed: (contact) => this.#changed(contact),
    };
  }

  /**
   * Resolves after `init`, and at once if the peer is connected. It tries once, and rejects with `invalidKey`,
   * `invalidArgument`, `connectionFailed`, `handshakeFailed`, `wrongNetwork`, `peerUnreachable` or `stopped`.
   */
  async connect(nodeId: NodeId, url: string): Promise<void> {
    this.#checkDiallable(nodeId);
    return this.#contact(nodeId).connect(url);
  }

  /** Dials now if need be, and again after every failure or loss, until `forget`. Does nothing after `stop`. */
  keepConnected(nodeId: NodeId, url: string): void {
    if (this.#stopped) return;
    this.#checkDiallable(nodeId);
    this.#contact(nodeId).keep(url);
  }

  /** Undoes `keepConnected`. A connection that is up stays up. */
  forget(nodeId: NodeId): void {
    this.#contacts.get(nodeId)?.forget();
  }

  /** Takes over a socket on which someone has dialled us. */
  accept(socket: Socket): void {
    const { origin } = socket;
    const isWelcome = this.#calls.admits(origin) || [...this.#homes.values()].some((home) => home === origin);
    if (this.#stopped || !isWelcome) {
      socket.close();
      return;
    }
    if (this.#pending.size >= this.#limits.pendingHandshakes) {
      busiest(this.#pending)[0]?.close('Too many handshakes are under way.');
    }
    const connection = new Connection(this.#local, socket, this.#listener);
    this.#pending.add(connection);
    connection.start();
  }

  /** Ends the connection or the attempt at one. A peer that is kept connected is dialled again after a delay. */
  disconnect(nodeId: NodeId, reason: string): void {
    this.#contacts.get(nodeId)?.hangUp(new LeydenError('peerUnreachable', reason));
  }

  /** Throws `peerUnreachable` without a connection, and `invalidArgument` for a wrong type or too long a payload. */
  sendCustom(nodeId: NodeId, type: number, payload: Uint8Array): void {
    checkCustomType(type);
    const connection = this.#contacts.get(nodeId)?.connection;
    if (!connection) throw new LeydenError('peerUnreachable', `The peer ${nodeId} is not connected. Connect first.`);
    connection.send({ type: 'unknown', number: type, payload });
  }

  /** The nodes that are connected, being dialled, or kept connected. */
  peers(): PeerDetails[] {
    return [...this.#contacts.values()].map((contact) => contact.details());
  }

  /** Ends every connection and timer, for good. The handlers hear of each peer before this returns. */
  stop(): void {
    this.#stopped = true;
    for (const connection of this.#pending) connection.close(stopped().message);
    for (const contact of this.#contacts.values()) {
      contact.forget();
      contact.hangUp(stopped());
    }
  }

  #checkDiallable(nodeId: NodeId): void {
    if (this.#stopped) throw stopped();
    if (!/^[0-9a-f]{66}$/.test(nodeId) || !isPublicKey(fromHex(nodeId))) {
      throw new LeydenError('invalidKey', 'That is not a node id. One is a public key in 66 lower-case hex digits.');
    }
    if (nodeId === this.#host.localId) {
      throw new LeydenError('invalidArgument', "That is this node's own id. Use the id of the other node.");
    }
  }

  #contact(nodeId: NodeId): Contact {
    const contact = this.#contacts.get(nodeId) ?? new Contact(nodeId, this.#host);
    this.#contacts.set(nodeId, contact);
    return contact;
  }

  #standings(): ReadonlyMap<NodeId, Standing> {
    return this.options.standings?.() ?? new Map();
  }

  #refusal({ nodeId, origin }: Peer): string | undefined {
    if (nodeId === this.#host.localId) return 'Both ends of this connection have the same node id.';
    if (this.#contacts.size < this.#limits.peers || this.#contacts.has(nodeId)) return undefined;
    const standings = this.#standings();
    if (standings.has(nodeId)) return undefined;
    const strangers = [...this.#contacts.values()].flatMap((contact) =>
      standings.has(contact.nodeId) || contact.details().url ? [] : (contact.connection ?? []),
    );
    const crowd = busiest(strangers);
    const full = 'This node has too many peers. Try again later.';
    // By two, or the places of two addresses could change hands for ever.
    if (crowd.length < strangers.filter((each) => each.origin === origin).length + 2) return full;
    crowd.at(-1)?.refuse(new LeydenError('peerUnreachable', full));
    return undefined;
  }

  #limitBacklog(connection: Connection): void {
    this.#backlogged.add(connection);
    const backlogged = [...this.#backlogged];
    if (backlogged.reduce((sum, each) => sum + each.unsentBytes, 0) <= this.#limits.unsentBytes) return;
    const standings = this.#standings();
    const [fullest] = backlogged
      .filter(({ peer, unsentBytes }) => peer && unsentBytes > BACKLOG_BYTES && standings.get(peer.nodeId) !== 'proven')
      .sort((a, b) => b.unsentBytes - a.unsentBytes);
    fullest?.dropForNotReading();
  }

  #ready(connection: Connection, peer: Peer): void {
    this.#pending.delete(connection);
    const refusal = this.#refusal(peer);
    if (refusal) {
      connection.refuse(new LeydenError('peerUnreachable', refusal));
      return;
    }
    const contact = this.#contact(peer.nodeId);
    contact.admit(connection);
    if (contact.connection !== connection) return;
    this.options.environment.log('info', `Connected to ${peer.nodeId}.`);
    this.#handlers.connected(peer);
    this.#changed(contact);
  }

  #closed(connection: Connection, cause: LeydenError): void {
    this.#pending.delete(connection);
    const { peer, dialled } = connection;
    const nodeId = peer?.nodeId ?? dialled;
    const sentence = `The connection with ${nodeId ?? 'a caller'} ended. ${cause.message}`;
    this.options.environment.log(peer ? 'info' : 'debug', sentence);
    this.#backlogged.delete(connection);
    if (peer?.origin && this.#standings().get(peer.nodeId) === 'proven') this.#homes.set(peer.nodeId, peer.origin);
    if (nodeId) this.#contacts.get(nodeId)?.closed(connection, cause);
    if (peer) this.#handlers.disconnected(peer);
  }

  #changed(contact: Contact): void {
    if (contact.isIdle && this.#contacts.get(contact.nodeId) === contact) this.#contacts.delete(contact.nodeId);
    try {
      this.options.onChange?.();
    } catch (error) {
      this.options.environment.log('error', `Could not report a change of peers: ${messageOf(error)}`);
    }
  }
}
