import * as v from 'valibot';
import type { TextSocket } from '../../adapters/sockets/text-socket.ts';
import type { BlockHash } from '../../values/ids.ts';
import { printable } from '../../values/text.ts';
import { blockMethods, headerHex } from './block-methods.ts';
import { answer, type Call, type Method, type Methods, method, notification, RpcError } from './json-rpc.ts';
import { hash } from './params.ts';
import { scriptMethods, statusOf } from './script-methods.ts';
import type { ServedChain } from './served-chain.ts';
import { transactionMethods } from './transaction-methods.ts';
import { atLeast, hasMethod, NEWEST, negotiate, OLDEST, versionRange } from './versions.ts';

const SOFTWARE = 'Leyden sandbox';

const MAX_SUBSCRIPTIONS = 50_000;
/** The characters of the messages that wait their turn. Beyond it the client is dropped. */
const MAX_WAITING = 32 * 1024 * 1024;

/** One client. Its messages and its notifications take turns, so a notification never overtakes an older answer. */
export class Session {
  readonly #chain: ServedChain;
  readonly #socket: TextSocket;
  readonly #methods: ReadonlyMap<string, Method>;
  /** What the client was last told about each script hash that it subscribed to. */
  readonly #statuses = new Map<string, string | null>();
  /** The tip that it was last told, once it has subscribed. */
  #toldTip: BlockHash | undefined;
  /** A client that begins with any other call than `server.version` speaks the oldest version. */
  #version: string | undefined;
  #hangUp = false;
  #turn: Promise<void> = Promise.resolve();
  #waiting = 0;
  #notifying = false;

  constructor(chain: ServedChain, socket: TextSocket, onClosed: () => void) {
    this.#chain = chain;
    this.#socket = socket;
    this.#methods = new Map(
      Object.entries({
        ...blockMethods(chain, () => atLeast(this.#version ?? OLDEST, '1.6')),
        ...scriptMethods(chain),
        ...transactionMethods(chain),
        ...this.#subscriptionMethods(),
        ...this.#serverMethods(),
      }),
    );
    socket.listen({ message: (text) => this.#receive(text), closed: onClosed });
  }

  /** Changes that follow each other closely share their notifications. */
  chainChanged(): void {
    if (this.#notifying) return;
    this.#notifying = true;
    this.#inTurn(() => {
      this.#notifying = false;
      this.#notify();
    });
  }

  #inTurn(task: () => void | Promise<void>): void {
    this.#turn = this.#turn.then(task).catch(() => this.#socket.close());
  }

  #receive(text: string): void {
    this.#waiting += text.length;
    if (this.#waiting > MAX_WAITING) {
      this.#socket.close();
      return;
    }
    this.#inTurn(async () => {
      const reply = await answer(text, this.#call);
      this.#waiting -= text.length;
      if (reply !== undefined) this.#socket.send(reply);
      if (this.#hangUp) this.#socket.close();
    });
  }

  readonly #call: Call = (name, params) => {
    if (name !== 'server.version') this.#version ??= OLDEST;
    const found = hasMethod(this.#version ?? OLDEST, name) && this.#methods.get(name);
    if (!found) throw new RpcError('method', `Version ${this.#version} has no method "${printable(name)}".`);
    return found(params);
  };

  /** The header first, so that a client already has the block that a history names. */
  #notify(): void {
    if (this.#toldTip !== undefined && this.#toldTip !== this.#chain.tip.hash) {
      this.#socket.send(notification('blockchain.headers.subscribe', [this.#tellTip()]));
    }
    for (const [scriptHash, told] of this.#statuses) {
      const status = this.#tellStatus(scriptHash);
      if (status !== told) this.#socket.send(notification('blockchain.scripthash.subscribe', [scriptHash, status]));
    }
  }

  #tellTip(): { height: number; hex: string } {
    const { tip } = this.#chain;
    this.#toldTip = tip.hash;
    return { height: tip.height, hex: headerHex(tip) };
  }

  #tellStatus(scriptHash: string): string | null {
    const status = statusOf(this.#chain, scriptHash);
    this.#statuses.set(scriptHash, status);
    return status;
  }

  #subscriptionMethods(): Methods {
    return {
      'blockchain.headers.subscribe': () => this.#tellTip(),
      'blockchain.scripthash.subscribe': method({ scripthash: hash }, ({ scripthash }) => {
        if (this.#statuses.size >= MAX_SUBSCRIPTIONS && !this.#statuses.has(scripthash)) {
          throw new RpcError('refused', `A connection may subscribe to at most ${MAX_SUBSCRIPTIONS} script hashes.`);
        }
        return this.#tellStatus(scripthash);
      }),
      'blockchain.scripthash.unsubscribe': method({ scripthash: hash }, ({ scripthash }) =>
        this.#statuses.delete(scripthash),
      ),
    };
  }

  #serverMethods(): Methods {
    return {
      'server.version': method({ client_name: v.optional(v.unknown()), protocol_version: versionRange }, (params) => {
        if (this.#version) throw new RpcError('refused', 'Send server.version once, as the first message.');
        this.#version = negotiate(params.protocol_version);
        this.#hangUp = !this.#version;
        if (this.#hangUp) throw new RpcError('refused', `This server speaks versions ${OLDEST} to ${NEWEST}.`);
        return [SOFTWARE, this.#version];
      }),
      'server.features': () => ({
        genesis_hash: this.#chain.block(0)?.hash,
        hosts: {},
        protocol_min: OLDEST,
        protocol_max: NEWEST,
        pruning: null,
        server_version: SOFTWARE,
        hash_function: 'sha256',
      }),
      'server.banner': () => 'A private regtest network. Its coins are play money.',
      'server.donation_address': () => '',
      'server.peers.subscribe': () => [],
      'server.add_peer': () => false,
      'server.ping': () => null,
    };
  }
}
