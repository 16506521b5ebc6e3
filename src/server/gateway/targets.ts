/** What each path of the gateway leads to. */
import type { Duplex } from 'node:stream';
import type { Log } from '../../node/ports/environment.ts';
import { LeydenError, messageOf } from '../../values/errors.ts';
import type { AddressGuard } from './address-guard.ts';
import { byteFraming, lineFraming } from './framing.ts';

/** Opens a `tcp://` or `tls://` address. */
export type Connect = (address: URL) => Promise<Duplex>;

export interface Target {
  /** Rejects with a sentence that is fit for the client. */
  open(): Promise<Duplex>;
  readonly framing: typeof byteFraming;
  /** Whether a failure is explained in a text frame. An Electrum client would take that for a reply. */
  readonly explains: boolean;
}

/** A name may have any number of addresses, and must not make us knock at them all. */
const MAX_ADDRESSES_TRIED = 3;

const PEER_PATH = /^\/v1\/([^/]+)\/(\d{1,5})$/;

const failed = (sentence: string) => new LeydenError('connectionFailed', sentence);

export interface PeerRules {
  readonly guard: AddressGuard;
  readonly allowsPort: (port: number) => boolean;
  readonly connect: Connect;
}

/** `/v1/{host, with _ for .}/{port}`: whichever peer the client names, if the rules allow it. */
export function peerAt(path: string, { guard, allowsPort, connect }: PeerRules): Target | undefined {
  const [, spelled, digits] = PEER_PATH.exec(path) ?? [];
  if (spelled === undefined) return undefined;
  const host = spelled.replace(/%(3a|5b|5d)/gi, decodeURIComponent).replaceAll('_', '.');
  const port = Number(digits);
  async function open(): Promise<Duplex> {
    if (!allowsPort(port)) throw failed(`This gateway does not dial port ${port}. Use another address or gateway.`);
    for (const address of (await guard(host)).slice(0, MAX_ADDRESSES_TRIED)) {
      const stream = await connect(new URL(`tcp://${address}:${port}`)).catch(() => undefined);
      if (stream) return stream;
    }
    throw failed(`Nothing answered at port ${port} of ${host}. Check the address, or try again later.`);
  }
  return { open, framing: byteFraming, explains: true };
}

/** A server that the operator chose. It is usually private, so the guard does not apply and clients are not told where. */
export function electrumAt(address: URL, connect: Connect, log: Log): Target {
  let reachable = true;
  async function open(): Promise<Duplex> {
    try {
      const stream = await connect(address);
      if (!reachable) log('info', `The Electrum server at ${address.href} answers again.`);
      reachable = true;
      return stream;
    } catch (error) {
      // Once an outage, however many wallets retry.
      if (reachable) log('warn', messageOf(error));
      reachable = false;
      throw failed('The Electrum server cannot be reached.');
    }
  }
  return { open, framing: lineFraming, explains: false };
}
