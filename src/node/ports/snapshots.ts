/**
 * Fetches a Rapid Gossip Sync snapshot of what has changed since a Unix time in seconds, or of everything for 0.
 * It must settle in bounded time, and may give up once `stop` is aborted. The node checks whatever comes back.
 */
export type SnapshotSource = (since: number, stop: AbortSignal) => Promise<Uint8Array>;
