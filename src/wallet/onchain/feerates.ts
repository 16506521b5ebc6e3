import type { NetworkName } from '../../bitcoin/networks.ts';
import type { ScriptSource } from '../../node/ports/chain.ts';
import { FEERATE_FLOOR, type FeeratePerKw } from '../../values/amounts.ts';
import { LeydenError } from '../../values/errors.ts';
import type { FeeChoice } from './api.ts';

/** The blocks within which each speed aims to confirm: some twenty minutes, an hour, and a day. */
const TARGET_BLOCKS = { fast: 2, normal: 6, slow: 144 } as const;

/** 500 sat/vB. An estimate is one server's word, so paying more than this takes a person's own choice. */
const MAX_ESTIMATE: FeeratePerKw = 125_000;

/** 10,000 sat/vB, above which Bitcoin Core takes a fee for a mistake. */
const MAX_FEERATE: FeeratePerKw = 2_500_000;

/** The server's estimate, within bounds. Rejects with `chainUnavailable` if it has none and the money is real. */
export async function estimateFeerate(
  chain: ScriptSource,
  network: NetworkName,
  speed: FeeChoice['speed'] = 'normal',
): Promise<FeeratePerKw> {
  const estimate = await chain.estimateFeerate(TARGET_BLOCKS[speed]);
  if (estimate !== undefined && estimate > 0)
    return Math.min(Math.max(Math.ceil(estimate), FEERATE_FLOOR), MAX_ESTIMATE);
  // Test networks seldom have enough traffic for an estimate.
  if (network !== 'mainnet') return FEERATE_FLOOR;
  throw new LeydenError(
    'chainUnavailable',
    'The server has no fee estimate just now. Choose a fee rate, or try later.',
  );
}

/** Fastest first. A speed for which the server has no estimate is left out. */
export async function feeChoices(chain: ScriptSource, network: NetworkName): Promise<FeeChoice[]> {
  const answers = await Promise.allSettled(
    (['fast', 'normal', 'slow'] as const).map(async (speed) => ({
      speed,
      blocks: TARGET_BLOCKS[speed],
      feerate: await estimateFeerate(chain, network, speed),
    })),
  );
  return answers.flatMap((answer) => (answer.status === 'fulfilled' ? answer.value : []));
}

/** A caller's rate, raised to what nodes relay. Throws `invalidArgument` for one that must be a mistake. */
export function checkedFeerate(feerate: FeeratePerKw): FeeratePerKw {
  if (feerate >= 250 && feerate <= MAX_FEERATE) return Math.max(Math.ceil(feerate), FEERATE_FLOOR);
  throw new LeydenError(
    'invalidArgument',
    `A fee rate is from 250 to ${MAX_FEERATE} sat for 1,000 weight units (1 to 10,000 sat/vB), and not ${feerate}.`,
  );
}
