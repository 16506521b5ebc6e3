/** Enough for a stranger's explanation, and too little to flood a log or a screen. */
const MAX_LENGTH = 300;

/** Someone else's text, made fit to quote: short, and printable ASCII only, as BOLT 1 asks of `error` data. */
export function printable(text: string): string {
  const shown = text.slice(0, MAX_LENGTH).replace(/[^ -~]/g, '?');
  return text.length > MAX_LENGTH ? `${shown}...` : shown;
}
