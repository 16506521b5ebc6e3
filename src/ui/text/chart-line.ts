export interface Moment {
  readonly time: number;
  readonly balance: bigint;
}

/** The chart's own units, both ways. It is stretched to fit. */
export const CHART_SIZE = 100;

export interface ChartLine {
  readonly points: readonly { readonly x: number; readonly y: number }[];
  /** An SVG path in steps, since a balance jumps and never slides. */
  readonly path: string;
}

/** For moments in order of time. The floor is zero, so a small change looks small. */
export function chartLine(moments: readonly Moment[]): ChartLine {
  const start = moments[0]?.time ?? 0;
  const span = (moments.at(-1)?.time ?? 0) - start;
  const top = Math.max(1, ...moments.map(({ balance }) => Number(balance)));
  const scaled = (share: number) => Math.round(share * CHART_SIZE * 100) / 100;
  const points = moments.map(({ time, balance }) => ({
    x: scaled(span > 0 ? (time - start) / span : 1),
    y: scaled(1 - Math.max(0, Number(balance)) / top),
  }));
  return { points, path: points.map(({ x, y }, index) => (index === 0 ? `M0 ${y}` : `H${x}V${y}`)).join('') };
}
