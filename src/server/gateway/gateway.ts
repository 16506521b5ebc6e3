/** From WebSocket to TCP, so that a wallet in a browser reaches any Lightning peer and the operator's Electrum servers. */
import { type IncomingMessage, STATUS_CODES } from 'node:http';
import type { Duplex } from 'node:stream';
import { type WebSocket, WebSocketServer } from 'ws';
import { LINGER_MS, MAX_RECEIVED_FRAME_BYTES } from '../../adapters/sockets/limits.ts';
import { openStream } from '../../adapters/sockets/stream.ts';
import type { Environment } from '../../node/ports/environment.ts';
import { messageOf } from '../../values/errors.ts';
import { type AddressGuard, addressGuard } from './address-guard.ts';
import { Admission, DEFAULT_LIMITS, type GatewayLimits, type Pass, type Refusal } from './admission.ts';
import { clientOf } from './client-address.ts';
import { DEFAULT_PEER_PORTS, parsePorts } from './ports.ts';
import { relay } from './relay.ts';
import { type Connect, electrumAt, type PeerRules, peerAt, type Target } from './targets.ts';

export interface GatewayOptions {
  /** The `tcp://` and `tls://` addresses of Electrum servers, by the path that leads to each. */
  readonly electrum?: ReadonlyMap<string, URL>;
  /** The ports at which peers are dialled, like `9735,9800-9810`. */
  readonly peerPorts?: string;
  /** By default, only public addresses pass. */
  readonly guard?: AddressGuard;
  readonly limits?: Partial<GatewayLimits>;
  /** How many reverse proxies of the operator's stand in front. With none, `X-Forwarded-For` is ignored. */
  readonly proxies?: number;
  readonly connect?: Connect;
  readonly environment: Pick<Environment, 'clock' | 'log'>;
}

const REFUSALS: Record<Refusal | 'unknownPath' | 'stopped', readonly [status: number, sentence: string]> = {
  unknownPath: [404, 'The gateway is at /v1/HOST/PORT, and /config.json lists the Electrum servers.'],
  tooMany: [429, 'You have too many connections open. Close one first.'],
  tooFast: [429, 'You connect too often. Wait a moment.'],
  full: [503, 'The gateway is full. Try again later.'],
  stopped: [503, 'The gateway is stopping. Try again in a moment.'],
};

/** RFC 6455's close code for a gateway that got no good answer. */
const BAD_GATEWAY = 1014;

const connectStream: Connect = (address) => openStream(address, (stream) => stream.setNoDelay(true));

function turnAway(wire: Duplex, why: keyof typeof REFUSALS): void {
  const [status, sentence] = REFUSALS[why];
  const headers = `connection: close\r\ncontent-type: text/plain\r\ncontent-length: ${sentence.length}`;
  wire.end(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${headers}\r\n\r\n${sentence}`, () => wire.destroy());
}

const webSocketOptions = {
  noServer: true,
  clientTracking: false,
  autoPong: false,
  perMessageDeflate: false,
  closeTimeout: LINGER_MS,
  // Also room for the largest transaction that relays, in hex.
  maxPayload: MAX_RECEIVED_FRAME_BYTES,
};

/** It logs no client and no peer: who talks to whom is nobody's business. */
export class Gateway {
  readonly #upgrader = new WebSocketServer(webSocketOptions);
  readonly #streams = new Set<Duplex>();
  readonly #admission: Admission;
  readonly #peers: PeerRules;
  readonly #electrum: ReadonlyMap<string, Target>;
  #stopped = false;

  /** Throws `invalidArgument` if it cannot read `peerPorts`. */
  constructor(private readonly options: GatewayOptions) {
    const { electrum = [], peerPorts = DEFAULT_PEER_PORTS, guard = addressGuard(), connect = connectStream } = options;
    const { clock, log } = options.environment;
    this.#admission = new Admission({ ...DEFAULT_LIMITS, ...options.limits }, clock);
    this.#peers = { guard, allowsPort: parsePorts(peerPorts), connect };
    this.#electrum = new Map([...electrum].map(([path, address]) => [path, electrumAt(address, connect, log)]));
  }

  /** Those being dialled or closed included. */
  get connections(): number {
    return this.#admission.open;
  }

  /** Takes over an HTTP server's `upgrade`. */
  upgrade(request: IncomingMessage, wire: Duplex, head: Buffer): void {
    wire.on('error', () => wire.destroy());
    const [path = ''] = (request.url ?? '').split('?');
    const target = this.#electrum.get(path) ?? peerAt(path, this.#peers);
    if (this.#stopped || !target) {
      turnAway(wire, this.#stopped ? 'stopped' : 'unknownPath');
      return;
    }
    const pass = this.#admission.admit(clientOf(request, this.options.proxies ?? 0));
    if (typeof pass === 'string') {
      turnAway(wire, pass);
      return;
    }
    let carried: Promise<void> | undefined;
    // The pass is held until the target has gone too, or hanging up at once would buy any number of dials.
    this.#track(wire).once('close', () => void Promise.resolve(carried).then(pass.release));
    this.#upgrader.handleUpgrade(request, wire, head, (client) => {
      carried = this.#carry(client, wire, target, pass);
    });
  }

  /** Drops every connection. Wallets dial again, and any other copy of the server will do. */
  close(): void {
    this.#stopped = true;
    for (const stream of this.#streams) stream.destroy();
  }

  #track(stream: Duplex): Duplex {
    this.#streams.add(stream);
    return stream.once('close', () => this.#streams.delete(stream));
  }

  /** The WebSocket is accepted before the dial, because a page cannot read why an upgrade was refused. */
  async #carry(client: WebSocket, wire: Duplex, { open, framing, explains }: Target, pass: Pass): Promise<void> {
    // `ws` closes the connection itself after a bad frame.
    client.on('error', () => {}).pause();
    let target: Duplex;
    try {
      target = this.#track(await open());
    } catch (error) {
      if (explains) client.send(messageOf(error));
      client.close(BAD_GATEWAY);
      client.resume();
      return;
    }
    if (wire.destroyed || client.readyState !== client.OPEN) {
      target.destroy();
      client.terminate();
      return;
    }
    await relay({ client, wire, target }, framing(client), pass, this.options.environment.clock);
  }
}
