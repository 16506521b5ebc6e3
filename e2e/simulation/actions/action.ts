import type { World } from '../world/world.ts';

/** One kind of step. */
export interface Action {
  readonly name: string;
  /** How often it is tried, compared with the others. */
  readonly weight: number;
  /** Writes what it does to the trace. Returns `false`, with nothing changed, if it is not possible now. */
  perform(world: World): boolean | undefined | Promise<boolean | undefined>;
}
