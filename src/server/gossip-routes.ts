/** Rapid Gossip Sync for wallets, to be mounted at `/gossip`. */
import type { Context, Hono } from 'hono';
import type { SnapshotFormat } from '../lightning/graph/snapshot-format.ts';
import { REMINDER_SECONDS } from '../lightning/graph/write-snapshot.ts';
import type { GraphApi } from '../node/graph/api.ts';
import type { Clock } from '../node/ports/environment.ts';
import { LeydenError } from '../values/errors.ts';
import { type JsonApiOptions, jsonApi, refusal } from './json-api.ts';

type Snapshots = (since: number, format: SnapshotFormat) => Promise<Uint8Array>;

export interface GossipRoutesOptions extends JsonApiOptions {
  readonly clock: Pick<Clock, 'now'>;
  /** For how long a snapshot is given out again. Making one of mainnet holds the node up for a moment. */
  readonly reuseSeconds: number;
}

export function gossipRoutes(graph: Pick<GraphApi, 'snapshot'>, options: GossipRoutesOptions): Hono {
  const fresh: Snapshots = (since, format) => graph.snapshot({ since, format });
  const snapshots = options.reuseSeconds > 0 ? reused(fresh, options) : fresh;
  const serve = (format: SnapshotFormat) => async (c: Context) => {
    const since = c.req.param('timestamp') ?? '';
    if (!/^\d{1,10}$/.test(since)) {
      throw new LeydenError('invalidArgument', 'End the path with the timestamp of your last snapshot, or with 0.');
    }
    const snapshot = (await snapshots(Number(since), format)) as Uint8Array<ArrayBuffer>;
    return c.body(snapshot, 200, { 'content-type': 'application/octet-stream' });
  };
  return jsonApi(options)
    .get('/snapshot/:timestamp', serve(2))
    .get('/snapshot/v1/:timestamp', serve(1))
    .all('*', (c) => refusal(c, 404, 'notFound', 'The route is GET /gossip/snapshot/TIMESTAMP.'));
}

/** Rounds each reader's age up to a power of two, so that callers can cause only a few different snapshots. */
function reused(snapshots: Snapshots, { clock, reuseSeconds }: GossipRoutesOptions): Snapshots {
  const made = new Map<string, Promise<Uint8Array>>();
  let madeAt = 0;
  return (asked, format) => {
    const now = Math.floor(clock.now() / 1000);
    if (Math.abs(now - madeAt) >= reuseSeconds) {
      made.clear();
      madeAt = now;
    }
    const age = 2 ** Math.ceil(Math.log2(Math.max(madeAt - asked, reuseSeconds)));
    const since = asked > now || age >= REMINDER_SECONDS ? 0 : madeAt - age;
    const key = `${format}/${since}`;
    const snapshot = made.get(key) ?? snapshots(since, format);
    made.set(key, snapshot);
    return snapshot;
  };
}
