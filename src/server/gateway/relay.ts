/** Carries one connection, reading each side no faster than the other takes it and the client's limit allows. */
import type { Duplex } from 'node:stream';
import type { WebSocket } from 'ws';
import { LINGER_MS } from '../../adapters/sockets/limits.ts';
import type { Cancel, Clock } from '../../node/ports/environment.ts';
import type { Pass } from './admission.ts';
import type { Framing } from './framing.ts';

/** A wallet pings peers and Electrum servers at least once a minute, so one that is silent for this long has gone. */
export const IDLE_MS = 5 * 60_000;

export interface RelayEnds {
  /** Paused, and made with `autoPong` off. */
  readonly client: WebSocket;
  /** The stream beneath `client`. Counting here leaves no kind of frame free of charge. */
  readonly wire: Duplex;
  readonly target: Duplex;
}

/** Resolves once both ends have closed. When one does, the other still gets what was on its way. */
export async function relay(ends: RelayEnds, framing: Framing, pass: Pass, clock: Clock): Promise<void> {
  const { client, wire, target } = ends;
  let throttle: Cancel | undefined;
  let heardAt = clock.now();

  function regulate(): void {
    if (throttle || target.writableNeedDrain) client.pause();
    else client.resume();
    if (throttle || wire.writableNeedDrain) target.pause();
    else target.resume();
  }

  function count(bytes: number): void {
    const wait = pass.charge(bytes);
    if (wait > 0) {
      throttle ??= clock.after(wait, () => {
        throttle = undefined;
        count(0);
      });
    }
    regulate();
  }

  let stopWatching = clock.after(IDLE_MS, function watch() {
    const left = heardAt + IDLE_MS - clock.now();
    if (left > 0) stopWatching = clock.after(left, watch);
    else client.terminate();
  });

  client.on('message', (message: Buffer) => {
    if (target.writable) target.write(framing.toTarget(message));
  });
  client.on('ping', (data) => {
    // Pongs must not pile up for a client that does not read.
    if (!wire.writableNeedDrain) client.pong(data);
  });
  wire.on('data', (chunk: Buffer) => {
    heardAt = clock.now();
    count(chunk.length);
  });
  target.on('data', (chunk: Buffer) => {
    framing.toClient(chunk);
    count(chunk.length);
  });
  wire.on('drain', regulate);
  target.on('drain', regulate).on('error', () => target.destroy());
  target.on('end', () => client.close(1000));
  const targetClosed = new Promise((resolve) => target.once('close', resolve)).then(() => {
    client.close(1000);
    regulate();
  });
  regulate();

  await new Promise((resolve) => client.once('close', resolve));
  stopWatching();
  const stopLingering = clock.after(LINGER_MS, () => target.destroy());
  target.end();
  regulate();
  await targetClosed;
  stopLingering();
  throttle?.();
}
