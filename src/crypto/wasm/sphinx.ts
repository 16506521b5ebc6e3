import type { CryptoBackend } from '../backend.ts';
import { ONION_OVERHEAD } from '../onion-layout.ts';
import { accepted, type Exchange } from './exchange.ts';
import { Status, type WasmExports } from './exports.ts';

export function sphinx(wasm: WasmExports, io: Exchange): Pick<CryptoBackend, 'buildOnion' | 'peelOnion'> {
  return {
    buildOnion: (sessionKey, hops, associatedData, length) =>
      io.call(() => {
        const packet = io.reserve(ONION_OVERHEAD + length);
        const secrets = io.reserve(32 * hops.length);
        const work = io.reserve(2 * length);
        const key = io.put(sessionKey);
        const route = io.putWords(
          hops.flatMap(({ publicKey, payload }) => [io.put(publicKey), io.put(payload), payload.length]),
        );
        const data = io.put(associatedData);
        accepted(wasm.buildOnion(packet, length, secrets, work, key, route, hops.length, data, associatedData.length));
        return {
          packet: io.take(packet, ONION_OVERHEAD + length),
          sharedSecrets: hops.map((_, position) => io.take(secrets + 32 * position, 32)),
        };
      }),

    peelOnion: (onion, nodeSecret, associatedData) =>
      io.call(() => {
        const length = onion.length - ONION_OVERHEAD;
        const packet = io.put(onion);
        const secret = io.reserve(32);
        const span = io.reserve(8);
        const work = io.reserve(2 * length);
        const key = io.put(nodeSecret);
        const data = io.put(associatedData);
        const status = accepted(wasm.peelOnion(packet, length, secret, span, work, key, data, associatedData.length));
        if (status === Status.badVersion) return { kind: 'badVersion' };
        if (status === Status.badOnionKey) return { kind: 'badKey' };
        if (status === Status.badHmac) return { kind: 'badHmac' };

        const sharedSecret = io.take(secret, 32);
        if (status === Status.badPayload) return { kind: 'badPayload', sharedSecret };
        const payload = io.take(io.takeWord(span), io.takeWord(span + 4));
        if (status === Status.ok) return { kind: 'final', sharedSecret, payload };
        return { kind: 'forward', sharedSecret, payload, next: io.take(packet, onion.length) };
      }),
  };
}
