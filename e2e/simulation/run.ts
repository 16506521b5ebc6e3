import type { Action } from './actions/action.ts';
import { ACTIONS } from './actions/index.ts';
import { CONSTANT_CHECKS, FINAL_CHECKS } from './checks/index.ts';
import { readOutcome } from './checks/outcome.ts';
import { featsOf } from './feats.ts';
import { setUp } from './setup.ts';
import { windDown } from './wind-down.ts';
import { type Sabotage, World } from './world/world.ts';

export interface Violation {
  readonly check: string;
  readonly message: string;
}

export interface RunResult {
  readonly seed: number;
  readonly tally: World['tally'];
  /** The names of the actions that were taken. */
  readonly actions: ReadonlySet<string>;
  /** The names of the `FEATS` that came about. */
  readonly feats: readonly string[];
  readonly violations: readonly Violation[];
  readonly trace: readonly string[];
  readonly digest: string;
}

const STEPS = 240;
/** So that a forwarding delay spans a few steps. */
const STEP_MS = 10;

/** Each run has its own mix: a bug that needs much of one fault and none of another would hide in an even one. */
const mixFor = ({ random }: World): Action[] =>
  ACTIONS.map((action) => ({ ...action, weight: action.weight * random.pick([0.3, 1, 1, 2]) }));

/**
 * One run, which depends on nothing but its seed. It stops at the first step that leaves a violation. With `weights`, by
 * name, it takes those actions alone.
 */
export async function runSeed(seed: number, sabotage?: Sabotage, weights?: Record<string, number>): Promise<RunResult> {
  const world = new World(seed, sabotage);
  const { tally, trace } = world;
  const actions = new Set<string>();
  const feats: string[] = [];
  const violations: Violation[] = [];
  const report = (check: string, message: string) => {
    trace.act(`VIOLATION of "${check}": ${message}`);
    violations.push({ check, message });
  };
  const judge = (checks, subject) => {
    for (const [name, check] of Object.entries(checks)) for (const message of check(subject)) report(name, message);
  };
  world.onRest = () => judge(CONSTANT_CHECKS, world);

  try {
    await setUp(world);
    const mix = weights ? ACTIONS.map((each) => ({ ...each, weight: weights[each.name] ?? 0 })) : mixFor(world);
    while (tally.steps < STEPS && violations.length === 0) {
      const { name, perform } = world.random.weighted(mix);
      if ((await perform(world)) === false) continue;
      await world.wait(STEP_MS);
      actions.add(name);
      tally.steps++;
    }
    if (violations.length === 0) await windDown(world);
    if (violations.length === 0) {
      const outcome = await readOutcome(world);
      judge(FINAL_CHECKS, outcome);
      feats.push(...featsOf(outcome), ...world.feats);
    }
  } catch (error) {
    report('nothing throws', error.stack);
  }
  tally.forceCloses = world.books.channels.filter(({ isFailed }) => isFailed).length;
  trace.act(`the run ends at block ${world.chain.tip.hash}`);
  return { seed, tally, actions, feats, violations, trace: trace.lines, digest: trace.digest() };
}
