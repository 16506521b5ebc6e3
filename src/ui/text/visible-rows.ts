/** Beyond each edge of the window, so that a fling and the Tab key both find rows waiting. */
const SPARE_ROWS = 15;

/** Which rows of a list of equal rows to draw. `top` is where the list begins, from the top of the window. */
export function visibleRows(top: number, rowHeight: number, windowHeight: number): { from: number; to: number } {
  const first = Math.max(0, Math.floor(-top / rowHeight));
  return { from: Math.max(0, first - SPARE_ROWS), to: first + Math.ceil(windowHeight / rowHeight) + SPARE_ROWS };
}
