import { inspect } from 'node:util';
import { createContext, Script } from 'node:vm';
import { type ErrorCode, LeydenError } from '../../src/values/errors.ts';
import { Dice } from './dice.ts';

export interface Target {
  /** The errors that its parser promises. Any other is a fault, and so is a trap in WebAssembly. */
  readonly refusals: readonly ErrorCode[];
  /** How many cases `npm test` runs, if not 100. */
  readonly quickCases?: number;
  /** Makes the valid samples, once, and returns what makes a case of them. */
  prepare(onEnd: (tidy: () => unknown) => void): MakeCase | Promise<MakeCase>;
}

/** `read` parses `input`, asserts what must hold of the result, and answers whether the input was accepted. */
type MakeCase = (dice: Dice) => { readonly input: unknown; read(): unknown };

interface Run {
  readonly seed: number;
  readonly cases: number;
  /** Milliseconds after which a case is interrupted as hanging. */
  readonly patience?: number;
}

/** Only a script's timeout can interrupt a loop or a regular expression on this thread. */
const call = new Script('read()');
const context = createContext();
const within = (timeout: number, read: () => unknown) =>
  call.runInContext(Object.assign(context, { read }), { timeout });

const shown = (input: unknown) =>
  input instanceof Uint8Array
    ? Buffer.from(input).toString('hex')
    : inspect(input, { depth: 5, maxStringLength: 2000 });

/** Runs one case for each seed from `seed` up, and stops at the first fault. */
export async function fuzz(name: string, target: Target, run: Run) {
  const tidying = [];
  try {
    return await runCases(name, target, await target.prepare((tidy) => tidying.unshift(tidy)), run);
  } finally {
    for (const tidy of tidying) await tidy();
  }
}

async function runCases(name: string, { refusals }: Target, makeCase: MakeCase, { seed, cases, patience }: Run) {
  const tally = { accepted: 0, refused: 0, slowest: { seed, cpuMs: 0 } };
  for (let next = seed; next < seed + cases; next++) {
    const { input, read } = makeCase(new Dice(`${name}/${next}`));
    const before = process.cpuUsage();
    try {
      tally[(await (patience ? within(patience, read) : read())) ? 'accepted' : 'refused']++;
    } catch (error) {
      if (error instanceof LeydenError && refusals.includes(error.code)) tally.refused++;
      else {
        const replay = `Replay it with: npm run fuzz -- ${name} --seed ${next} --cases 1`;
        return { ...tally, fault: `${inspect(error)}\nInput: ${shown(input)}\n${replay}` };
      }
    }
    const cpuMs = Math.round(process.cpuUsage(before).user / 1000);
    if (cpuMs > tally.slowest.cpuMs) tally.slowest = { seed: next, cpuMs };
  }
  return { ...tally, fault: undefined };
}
