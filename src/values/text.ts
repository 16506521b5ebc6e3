/** Tabs and line breaks only lay text out, so a space can stand for them. */
const LAYOUT = /\r\n|[\t\n\r\u2028\u2029]/g;
/** Controls can drive a terminal, and direction marks can make "1001" read as "0011". Joiners stay: emoji need them. */
const DECEPTIVE = /[\p{Cc}\p{Cs}\p{Bidi_Control}\u206a-\u206f\ufff9-\ufffb]/gu;

/** Other people's text as one line that reads as it is written: control and direction characters become U+FFFD. */
export const displayText = (text: string): string => text.replace(LAYOUT, ' ').replace(DECEPTIVE, '\ufffd');

const QUOTE_LENGTH = 40;

/** The start of other people's text in quotation marks, for use in a sentence of ours. */
export function quoted(text: string): string {
  const start = displayText(text.slice(0, QUOTE_LENGTH));
  return `"${start}${text.length > QUOTE_LENGTH ? '…' : ''}"`;
}

/** Enough for a stranger's explanation, and too little to flood a log or a screen. */
const PRINTABLE_LENGTH = 300;

/** Someone else's text, made fit to quote: short, and printable ASCII only, as BOLT 1 asks of `error` data. */
export function printable(text: string): string {
  const shown = text.slice(0, PRINTABLE_LENGTH).replace(/[^ -~]/g, '?');
  return text.length > PRINTABLE_LENGTH ? `${shown}...` : shown;
}
