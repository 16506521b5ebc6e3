import { LeydenError } from '../../../src/values/errors.ts';
import { type MemorySocket, socketPair } from '../../../test/memory-sockets.ts';
import type { SimulatedNode } from './simulated-node.ts';

export interface Direction {
  readonly from: SimulatedNode;
  readonly to: SimulatedNode;
  readonly socket: MemorySocket;
}

/** The line between two neighbours. While it is slow, each message waits until the simulator delivers it. */
export class Link {
  #isSlow = false;
  #directions: Direction[] = [];

  constructor(readonly ends: readonly [SimulatedNode, SimulatedNode]) {}

  get name(): string {
    return this.ends.map(({ name }) => name).join('–');
  }

  get isSlow(): boolean {
    return this.#isSlow;
  }

  set isSlow(value: boolean) {
    this.#isSlow = value;
    for (const { socket } of this.#directions) value ? socket.hold() : socket.release();
  }

  get isConnected(): boolean {
    return this.#directions.some(({ socket }) => !socket.isClosed);
  }

  /** The directions in which a message, or the news of a hang-up, is on its way. */
  busyDirections(): Direction[] {
    return this.#directions.filter(({ socket }, index) => {
      const farEnd = this.#directions[index ^ 1].socket;
      return !farEnd.isClosed && (socket.bufferedBytes > 0 || socket.isClosed);
    });
  }

  dial(from: SimulatedNode): MemorySocket {
    const to = this.ends.find((end) => end !== from);
    if (!to.running || this.ends.some(({ absence }) => absence && absence.cause !== 'backup')) {
      throw new LeydenError('connectionFailed', `${to.name} cannot be reached.`);
    }
    const [client, server] = socketPair();
    this.#directions.push({ from, to, socket: client }, { from: to, to: from, socket: server });
    if (this.#isSlow) for (const socket of [client, server]) socket.hold();
    to.running.accept(server);
    return client;
  }

  /** Loses whatever was on its way. */
  cut(): void {
    for (const { socket } of this.#directions.splice(0)) socket.cut();
  }
}
