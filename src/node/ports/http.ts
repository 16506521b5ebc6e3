export interface HttpReply {
  readonly status: number;
  readonly body: string;
}

/**
 * One GET, bounded in size and time, without credentials or a referrer, and never redirected.
 * Resolves whatever the status is. Rejects with `connectionFailed` if no whole answer came.
 */
export type Http = (url: string) => Promise<HttpReply>;
