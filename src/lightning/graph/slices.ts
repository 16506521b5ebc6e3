/** Work on a whole graph, which yields wherever its caller may let something else have a turn. */
export type Sliced<Result = void> = Generator<void, Result>;

/** Does it all at once. */
export function whole<Result>(work: Sliced<Result>): Result {
  for (let step = work.next(); ; step = work.next()) if (step.done) return step.value;
}
