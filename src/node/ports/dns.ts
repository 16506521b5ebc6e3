/**
 * Fetches the RFC 9102 proof of the TXT records at a name that ends in a dot, or of their absence. It is not trusted.
 * It must settle in bounded time, and rejects if it has no answer.
 */
export type ProofSource = (domainName: string) => Promise<Uint8Array>;

/** As much of the platform's `fetch` as DNS over HTTPS needs. */
export type DnsFetch = (url: string, init: RequestInit) => Promise<Response>;
