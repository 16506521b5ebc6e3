import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { WebSocket, WebSocketServer } from 'ws';

/**
 * A WebSocket proxy on loopback that can stop a conversation at an exact frame.
 * Playwright's own routing of WebSockets does not reach into a worker.
 */
export class FrameGate {
  #allowance = Number.POSITIVE_INFINITY;
  #heldText: string | undefined;
  #onFrame: (() => void) | undefined;
  readonly #held: (() => void)[] = [];

  private constructor(
    private readonly server: WebSocketServer,
    target: string,
  ) {
    server.on('connection', (near) => {
      near.pause();
      const far = new WebSocket(target).on('open', () => near.resume());
      this.#forward(near, far);
      this.#forward(far, near);
    });
  }

  static async before(target: string): Promise<FrameGate> {
    const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
    await once(server, 'listening');
    return new FrameGate(server, target);
  }

  get url(): string {
    return `ws://127.0.0.1:${(this.server.address() as AddressInfo).port}`;
  }

  get heldFrames(): number {
    return this.#held.length;
  }

  /** Lets this many more frames through, counting both directions, and holds the rest. */
  holdAfter(frames: number): void {
    this.#allowance = frames;
  }

  /** Holds the frames that contain `text`, and lets the others overtake them. */
  holdWith(text: string): void {
    this.#heldText = text;
  }

  /** Resolves as this many more frames have passed, counting both directions. Nothing is held. */
  after(frames: number): Promise<void> {
    let left = frames;
    return new Promise((resolve) => {
      this.#onFrame = () => {
        if (--left === 0) resolve();
      };
    });
  }

  /** Frames of a connection that has ended meanwhile are lost, as they would be on a real network. */
  release(): void {
    this.#allowance = Number.POSITIVE_INFINITY;
    this.#heldText = undefined;
    for (const deliver of this.#held.splice(0)) deliver();
  }

  async close(): Promise<void> {
    for (const client of this.server.clients) client.terminate();
    await new Promise((resolve) => this.server.close(resolve));
  }

  #forward(from: WebSocket, to: WebSocket): void {
    from.on('message', (frame) => {
      const deliver = () => to.readyState === WebSocket.OPEN && to.send(frame);
      const isSingledOut = this.#heldText !== undefined && `${frame}`.includes(this.#heldText);
      if (this.#allowance-- > 0 && !isSingledOut) deliver();
      else this.#held.push(deliver);
      this.#onFrame?.();
    });
    from.on('close', () => to.terminate()).on('error', () => to.terminate());
  }
}
