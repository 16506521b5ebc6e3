import * as ldk from 'lightningdevkit';
import { fromHex } from '../../../../src/values/bytes.ts';
import { keep, unwrap } from './bindings.ts';
import type { Stream } from './sockets.ts';
import type { Traffic } from './traffic.ts';

/** Shorter than any encrypted message, so that LDK handles at most one before a cut is considered again. */
const SMALL_PIECE = 16;

let descriptorsMade = 0n;

/** Joins byte streams to one of LDK's `PeerManager`s. */
export class Connections {
  readonly #peers: ldk.PeerManager;
  readonly #traffic: Traffic;
  readonly #run: (work: () => void) => void;
  readonly #open = new Map<Stream, ldk.SocketDescriptor>();
  /** Cut during a call into LDK, which must not hear of it until that call returns. */
  readonly #broken: ldk.SocketDescriptor[] = [];

  /** `run` does the work, and then whatever LDK wants done as a result. */
  constructor(peers: ldk.PeerManager, traffic: Traffic, run: (work: () => void) => void) {
    this.#peers = peers;
    this.#traffic = traffic;
    this.#run = run;
  }

  inbound(stream: Stream): void {
    const nowhere = ldk.Option_SocketAddressZ.constructor_none();
    unwrap(this.#peers.new_inbound_connection(this.#attach(stream), nowhere), 'accept a connection');
  }

  outbound(stream: Stream, nodeId: string): void {
    const nowhere = ldk.Option_SocketAddressZ.constructor_none();
    const actOne = this.#peers.new_outbound_connection(fromHex(nodeId), this.#attach(stream), nowhere);
    stream.write(unwrap(actOne, 'start a handshake'));
  }

  /** Sends what LDK has queued. */
  flush(): void {
    this.#peers.process_events();
    for (const descriptor of this.#broken.splice(0)) this.#peers.socket_disconnected(descriptor);
  }

  /** Ends every connection without telling LDK, as a crash would. */
  abandon(): void {
    for (const stream of this.#open.keys()) this.#end(stream);
  }

  #attach(stream: Stream): ldk.SocketDescriptor {
    const id = ++descriptorsMade;
    const descriptor = ldk.SocketDescriptor.new_impl({
      send_data: (bytes) => {
        if (bytes.length === 0 || !this.#open.has(stream)) return bytes.length;
        if (this.#traffic.mayWrite()) stream.write(bytes);
        else this.#break(stream);
        return bytes.length;
      },
      disconnect_socket: () => this.#end(stream),
      eq: (other) => other.hash() === id,
      hash: () => id,
    });
    this.#open.set(stream, keep(descriptor));
    stream.listen(
      (bytes) => this.#run(() => this.#read(stream, descriptor, bytes)),
      () => this.#run(() => this.#break(stream)),
    );
    return descriptor;
  }

  #read(stream: Stream, descriptor: ldk.SocketDescriptor, bytes: Uint8Array): void {
    const size = this.#traffic.cutIsPlanned ? SMALL_PIECE : bytes.length;
    for (let start = 0; start < bytes.length && this.#open.has(stream); start += size) {
      if (!this.#traffic.mayRead()) this.#break(stream);
      else if (!this.#peers.read_event(descriptor, bytes.subarray(start, start + size)).is_ok()) this.#end(stream);
    }
  }

  #break(stream: Stream): void {
    const descriptor = this.#open.get(stream);
    if (descriptor) this.#broken.push(descriptor);
    this.#end(stream);
  }

  #end(stream: Stream): void {
    if (this.#open.delete(stream)) stream.end();
  }
}
