/** What the wallet cannot run without. An insecure page hides some of the rest, so that comes before them. */
const NEEDS = {
  // A page around ours could trick a person into confirming a payment, and a static host may send no header against it.
  framed: () => top === self,
  insecure: () => isSecureContext,
  noStorage: () => indexedDB,
  oldBrowser: () => Worker && BroadcastChannel && navigator.locks && crypto.subtle,
};

export type Lack = keyof typeof NEEDS;

function has(need: () => unknown): boolean {
  try {
    return Boolean(need());
  } catch {
    // The name does not exist, or the browser forbids this site to touch it.
    return false;
  }
}

export const firstLack = (): Lack | undefined => (Object.keys(NEEDS) as Lack[]).find((lack) => !has(NEEDS[lack]));
