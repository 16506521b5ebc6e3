/** More than any request needs. */
const MAX_LENGTH = 20_000;
/** Shared text often has a sentence around the request. */
const REQUEST = /\b(?:(?:bitcoin|lightning):[^\s"<>]+|(?:ln(?:bc|tb|o1|r1|url1)|(?:bc|tb|bcrt)1)[a-z\d]{20,})/i;

function decode(encoded: string): string {
  try {
    return decodeURIComponent(encoded);
  } catch {
    return encoded;
  }
}

/** What to put in the send form for a link or a share, which any site or app can cause. The wallet judges it later. */
export function linkedRequest(encoded: string): string {
  const text = decode(encoded).slice(0, MAX_LENGTH);
  return REQUEST.exec(text)?.[0] ?? text.trim();
}
