import { NETWORKS } from '../src/bitcoin/networks.ts';
import { publicKey, sha256 } from '../src/crypto/index.ts';
import { Transport } from '../src/lightning/transport/transport.ts';
import { PeerManager } from '../src/node/peers/peer-manager.ts';
import { fromHex, fromUtf8, toHex } from '../src/values/bytes.ts';
import { featureSet } from '../src/wire/features.ts';
import { decodeMessage, encodeMessage } from '../src/wire/messages/index.ts';
import { ManualClock } from './manual-clock.ts';
import { MemoryNetwork, settle, socketPair } from './memory-sockets.ts';

export const PLAIN_INIT = { type: 'init', globalFeatures: 0n, features: 0n };

/** A key stands for itself, so that a test can speak as one of its real nodes. */
const secretOf = (name: string | Uint8Array) => (typeof name === 'string' ? sha256(fromUtf8(name)) : name);

/** Named peer managers on one clock and one in-memory network. A name stands for one node key. */
export class PeerNetwork {
  readonly clock = new ManualClock();
  readonly sockets = new MemoryNetwork();
  readonly #names = new Map();
  #draws = 0;
  readonly #entropy = (length: number) => sha256(fromUtf8(`draw ${this.#draws++}`)).slice(0, length);

  idOf(name) {
    const id = toHex(publicKey(secretOf(name)));
    this.#names.set(id, name);
    return id;
  }

  /** `heard` lists what the handler was told. `on` runs inside the handler. Starting a name again is a restart. */
  node(name: string, { on = {}, ...options } = {}) {
    const heard = [];
    const handles = [];
    const dialTimes = [];
    const note = (what, peer) => heard.push(`${what} ${this.#names.get(peer.nodeId)}`);
    const manager = new PeerManager({
      nodeSecret: secretOf(name),
      network: NETWORKS.regtest,
      features: featureSet({ anchors: 'optional' }),
      dial: (url) => {
        dialTimes.push(this.clock.now());
        return this.sockets.dial(url);
      },
      environment: { clock: this.clock, entropy: this.#entropy, log: () => {} },
      handler: {
        connected(peer) {
          note('connected', peer);
          handles.push(peer);
          on.connected?.(peer);
        },
        message(peer, message) {
          note(message.type, peer);
          on.message?.(peer, message);
        },
        disconnected(peer) {
          note('disconnected', peer);
          on.disconnected?.(peer);
        },
      },
      ...options,
    });
    const url = `tcp://${name}:9735`;
    const stopListening = this.sockets.listen(url, (socket) => manager.accept(socket));
    return { id: this.idOf(name), url, manager, heard, handles, dialTimes, stopListening };
  }

  /** Calls `node` and does the handshake and `init`; from then on it says only what the test tells it to. */
  async scriptedCaller(name, node, firstMessage = PLAIN_INIT, origin?: string) {
    const [socket, accepted] = socketPair();
    Object.assign(accepted, { origin });
    const transport = new Transport({ node: secretOf(name), ephemeral: this.#entropy(32) }, fromHex(node.id));
    const received = [];
    const data = (bytes) => {
      transport.push(bytes);
      for (let event = transport.next(); event; event = transport.next()) {
        if (event.kind === 'write') socket.send(event.bytes);
        if (event.kind === 'message') received.push(decodeMessage(event.bytes));
      }
    };
    /** Takes messages, or their bytes in hex, and sends them in one piece. Resolves to the answers. */
    const say = async (...messages) => {
      const plain = messages.map((message) =>
        typeof message === 'string' ? fromHex(message) : encodeMessage(message),
      );
      socket.send(new Uint8Array(Buffer.concat(plain.map((bytes) => transport.seal(bytes)))));
      await settle();
      return received.splice(0);
    };
    const id = this.idOf(name);
    socket.listen({ data, closed: () => {} });
    node.manager.accept(accepted);
    data(new Uint8Array(0));
    await settle();
    return { id, socket, accepted, say, greeting: await say(firstMessage) };
  }

  /** Lets time pass in steps, with everything delivered after each. */
  async pass(milliseconds: number, step = 1000) {
    await settle();
    for (let left = milliseconds; left > 0; left -= step) {
      this.clock.advance(Math.min(step, left));
      await settle();
    }
  }
}
