import { sha256 } from '../../crypto/index.ts';
import type { Graph } from '../../lightning/graph/graph.ts';
import { PACKING_FORMAT, packInSlices, unpackGraph } from '../../lightning/graph/packing.ts';
import { concatBytes, equalBytes } from '../../values/bytes.ts';
import { decode, encode, type Infer, repeated, u8, u32 } from '../../wire/codec.ts';
import { malformed } from '../../wire/cursor.ts';
import { bytes32 } from '../../wire/fields.ts';
import { record } from '../../wire/record.ts';
import type { Clock } from '../ports/environment.ts';
import type { Store, Write } from '../ports/store.ts';
import { inTurns } from './in-turns.ts';

const NAMESPACE = 'graph/network';
const HEAD_KEY = 'head';

/** Stores take one commit at a time, so this is the most that a channel's commit can find ahead of it. */
const PIECE_BYTES = 128 * 1024;

const headRecord = record({
  format: [0, u8],
  /** Which of two sets of keys holds the pieces. The next graph goes to the other, so a crash spoils neither. */
  side: [2, u8],
  checksums: [4, repeated(bytes32)],
  /** The timestamps of the last snapshot in this graph, and of the last full one. */
  latest: [6, u32],
  full: [8, u32],
});
type Head = Infer<typeof headRecord>;

export type SnapshotTimes = Pick<Head, 'latest' | 'full'>;

const pieceKey = (side: number, index: number) => `${side}/${index}`;

/** Keeps the graph outside the journal: it can be fetched again, so nothing waits for it, or pauses if it fails. */
export class GraphStore {
  #head: Head | undefined;

  constructor(
    private readonly store: Store,
    private readonly clock: Clock,
  ) {}

  /** Resolves to nothing if no graph is stored. Rejects if it is unreadable, damaged or in another format. */
  async load(salt: number): Promise<{ graph: Graph; times: SnapshotTimes } | undefined> {
    const stored = await this.store.get(NAMESPACE, HEAD_KEY);
    if (!stored) return undefined;
    const head = decode(headRecord, stored);
    this.#head = head;
    if (head.format !== PACKING_FORMAT) throw malformed(`It is in format ${head.format}.`);
    const pieces: Uint8Array[] = [];
    for (const [index, checksum] of head.checksums.entries()) {
      const piece = await this.store.get(NAMESPACE, pieceKey(head.side, index));
      if (!piece || !equalBytes(sha256(piece), checksum)) throw malformed(`Its piece ${index} is damaged.`);
      pieces.push(piece);
    }
    return { graph: unpackGraph(concatBytes(...pieces), salt), times: { latest: head.latest, full: head.full } };
  }

  /** Stores the graph as it is at the call. If it rejects, the one before is still there. One call at a time. */
  async save(graph: Graph, times: SnapshotTimes): Promise<void> {
    const packed = await inTurns(packInSlices(graph), this.clock);
    const old = this.#head;
    const side = old?.side === 0 ? 1 : 0;
    const checksums: Uint8Array[] = [];
    for (let start = 0; start < packed.length; start += PIECE_BYTES) {
      const value = packed.slice(start, start + PIECE_BYTES);
      await this.store.commit([{ namespace: NAMESPACE, key: pieceKey(side, checksums.length), value }]);
      checksums.push(sha256(value));
    }
    const head = { format: PACKING_FORMAT, side, checksums, ...times };
    const deletions: Write[] =
      old?.checksums.map((_, i) => ({ namespace: NAMESPACE, key: pieceKey(old.side, i) })) ?? [];
    await this.store.commit([{ namespace: NAMESPACE, key: HEAD_KEY, value: encode(headRecord, head) }, ...deletions]);
    this.#head = head;
  }
}
