/** One line of the report. A ratio above 1 means that we are ahead. */
export interface Row {
  readonly name: string;
  readonly engine: 'node' | 'chromium';
  readonly unit: string;
  readonly ours: number;
  readonly rival: number;
  readonly rivalName: string;
  readonly ratio: number;
}

/** A row's name is that of its benchmark, and its engine is `node`, unless it says otherwise. */
export type Figures = Omit<Row, 'name' | 'engine'> & Partial<Pick<Row, 'name' | 'engine'>>;

/** Measures one row or several. It throws if the two sides do not come to the same results. */
export type Benchmark = () => Figures | readonly Figures[] | Promise<Figures | readonly Figures[]>;

/** Benchmarks by row name. */
export type Group = Readonly<Record<string, Benchmark>>;

/** The same synchronous job, done by us and by a rival. */
export interface Contest<Input, Output> {
  readonly rivalName: string;
  /** Enough for a round to outlast the clock's resolution, and few enough that most rounds run uninterrupted. */
  readonly inputsPerRound: number;
  /** A different input for every index. Not timed. */
  input(index: number): Input;
  ours(input: Input): Output;
  rival(input: Input): Output;
}

const WARM_UP_ROUNDS = 30;
const ROUNDS = 101;

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1] ?? Number.NaN;
}

/** On a busy machine the slower side's rounds are interrupted more often, which would flatter the faster side. */
function uninterrupted(times: readonly number[]): number[] {
  const firstDecile = times.toSorted((a, b) => a - b)[Math.floor(times.length / 10)] ?? Number.NaN;
  return times.filter((time) => time <= 1.5 * firstDecile);
}

function same(a: unknown, b: unknown): boolean {
  if (a instanceof Uint8Array && b instanceof Uint8Array) return a.length === b.length && a.every((x, i) => x === b[i]);
  if (typeof a !== 'object' || typeof b !== 'object' || !a || !b) return a === b;
  const others = new Map(Object.entries(b));
  const entries = Object.entries(a);
  return entries.length === others.size && entries.every(([key, value]) => same(value, others.get(key)));
}

function timed<Input, Output>(work: (input: Input) => Output, inputs: readonly Input[]) {
  const start = performance.now();
  const outputs = inputs.map((input) => work(input));
  return { outputs, micros: ((performance.now() - start) * 1000) / inputs.length };
}

/**
 * Runs short rounds in which both sides get the same fresh inputs and take turns to go first, so that load on the
 * machine falls on both alike. The figures are the medians of the uninterrupted rounds.
 */
export function interleave<Input, Output>(contest: Contest<Input, Output>): Figures {
  const { rivalName, inputsPerRound } = contest;
  const times = { ours: [] as number[], rival: [] as number[] };
  for (let round = 0; round < WARM_UP_ROUNDS + ROUNDS; round++) {
    const inputs = Array.from({ length: inputsPerRound }, (_, i) => contest.input(round * inputsPerRound + i));
    const order = round % 2 === 0 ? (['ours', 'rival'] as const) : (['rival', 'ours'] as const);
    const [first, second] = order.map((side) => {
      const { outputs, micros } = timed(contest[side], inputs);
      if (round >= WARM_UP_ROUNDS) times[side].push(micros);
      return outputs;
    });
    if (!same(first, second)) throw new Error(`Our results differ from those of ${rivalName} in round ${round}.`);
  }
  const [ours, rival] = [median(uninterrupted(times.ours)), median(uninterrupted(times.rival))];
  return { unit: 'µs', ours, rival, rivalName, ratio: rival / ours };
}
