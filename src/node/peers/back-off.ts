import { decode, u16 } from '../../wire/codec.ts';
import type { Entropy } from '../ports/environment.ts';

const FIRST_DELAY_MS = 1_000;

/** Short, because payments in flight may be waiting for this peer. */
const LONGEST_DELAY_MS = 60_000;

/** How long a connection has to last for the delays to start afresh. A peer that hangs up after `init` never does. */
export const STABLE_CONNECTION_MS = 60_000;

/**
 * The wait before dialling again, after `retries` earlier waits. It doubles each time, and up to half is taken off
 * at random, so that a restarted node is not dialled by all its peers in the same moment.
 */
export function retryDelayMs(retries: number, entropy: Entropy): number {
  const ceiling = Math.min(FIRST_DELAY_MS * 2 ** retries, LONGEST_DELAY_MS);
  return Math.ceil(ceiling * (1 - decode(u16, entropy(2)) / 0x20000));
}
