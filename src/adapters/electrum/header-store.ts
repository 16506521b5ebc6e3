import { type BlockHeader, blockHeader } from '../../bitcoin/header.ts';
import { u32le } from '../../bitcoin/integers.ts';
import type { Log } from '../../node/ports/environment.ts';
import type { Store, Write } from '../../node/ports/store.ts';
import { hasCode, messageOf } from '../../values/errors.ts';
import type { BlockHash } from '../../values/ids.ts';
import { type Codec, decode, encode, repeated, struct } from '../../wire/codec.ts';
import { malformed } from '../../wire/cursor.ts';
import { blockHash, txid } from '../../wire/fields.ts';
import { record } from '../../wire/record.ts';
import type { HeaderChain } from './header-chain.ts';

const NAMESPACE = 'chain/headers';
const PERIODS_NAMESPACE = 'chain/periods';
/**
 * Part of the stored format: the key `n` holds the heights from `n` times this, less any that the checkpoint settles.
 * A new block rewrites 12 kB at most.
 */
const CHUNK_LENGTH = 256;

/** A header without the hash of the one before, which loading works out again: 48 bytes of the 80. */
const unlinkedHeader = struct({
  version: u32le,
  merkleRoot: txid as Codec<string>,
  time: u32le,
  bits: u32le,
  nonce: u32le,
});

/** The hash of the last header depends on every byte before it, so it serves as a checksum. */
const chunk = record({ lastHash: [0, blockHash], headers: [2, repeated(unlinkedHeader)] });

/** A settled period, under the height at which it starts. */
const period = record({ headers: [0, repeated(blockHeader)] });

const BEFORE_GENESIS = '00'.repeat(32) as BlockHash;

/** Keeps a header chain across restarts. It is a cache: a failure is logged, and costs only a download. */
export class HeaderStore {
  /** One more than the highest key in use. */
  #chunks: number;
  #unsavedFrom = Number.POSITIVE_INFINITY;

  constructor(
    private readonly chain: HeaderChain,
    private store: Store | undefined,
    private readonly log: Log,
  ) {
    this.#chunks = Math.floor(chain.base / CHUNK_LENGTH);
  }

  /** Fills the chain from its base with as much as passes the same checks as a server's headers. */
  async load(): Promise<void> {
    try {
      while (this.chain.length === this.#startOf(this.#chunks)) {
        const bytes = await this.store?.get(NAMESPACE, String(this.#chunks));
        if (!bytes) return;
        this.#chunks++;
        this.#restore(bytes);
      }
    } catch (error) {
      this.#unreadable(this.chain.length, error);
    }
  }

  /** Unchecked. */
  async loadPeriod(start: number): Promise<readonly BlockHeader[] | undefined> {
    try {
      const bytes = await this.store?.get(PERIODS_NAMESPACE, String(start));
      return bytes && decode(period, bytes).headers;
    } catch (error) {
      this.#unreadable(start, error);
      return undefined;
    }
  }

  async savePeriod(start: number, headers: readonly BlockHeader[]): Promise<void> {
    await this.#commit([{ namespace: PERIODS_NAMESPACE, key: String(start), value: encode(period, { headers }) }]);
  }

  /** Writes the chain from `height` on, and whatever an earlier failure left unwritten. One call at a time. */
  async save(height: number): Promise<void> {
    if (!this.store) return;
    this.#unsavedFrom = Math.min(this.#unsavedFrom, height);
    const chunks = Math.ceil(this.chain.length / CHUNK_LENGTH);
    const writes: Write[] = [];
    for (let n = Math.floor(this.#unsavedFrom / CHUNK_LENGTH); n < Math.max(chunks, this.#chunks); n++) {
      writes.push({ namespace: NAMESPACE, key: String(n), value: n < chunks ? this.#encode(n) : undefined });
    }
    if (!(await this.#commit(writes))) return;
    this.#chunks = chunks;
    this.#unsavedFrom = Number.POSITIVE_INFINITY;
  }

  /** Leaves the store alone from now on. */
  close(): void {
    this.store = undefined;
  }

  async #commit(writes: readonly Write[]): Promise<boolean> {
    try {
      await this.store?.commit(writes);
      return true;
    } catch (error) {
      this.log('warn', `The block headers were not stored. ${messageOf(error)}`);
      return false;
    }
  }

  #unreadable(height: number, error: unknown): void {
    const damaged = hasCode(error, 'malformed') || hasCode(error, 'chainInvalid');
    // What a newer release wrote, or what we could not read at all, is not ours to overwrite.
    if (!damaged) this.close();
    const reason = damaged ? 'They are damaged.' : messageOf(error);
    this.log('warn', `The stored headers from height ${height} will be fetched again. ${reason}`);
  }

  #startOf(n: number): number {
    return Math.max(n * CHUNK_LENGTH, this.chain.base);
  }

  #restore(bytes: Uint8Array): void {
    const { lastHash, headers } = decode(chunk, bytes);
    const branch = this.chain.branchAt(this.chain.length, 'store');
    for (const header of headers) branch.add({ ...header, previous: branch.lastHash ?? BEFORE_GENESIS });
    if (branch.lastHash !== lastHash) throw malformed('The headers do not end in the recorded hash.');
    this.chain.adopt(branch);
  }

  #encode(n: number): Uint8Array {
    const start = this.#startOf(n);
    const length = Math.min(this.#startOf(n + 1), this.chain.length) - start;
    const headers = Array.from({ length }, (_, i) => this.chain.headerAt(start + i));
    return encode(chunk, { lastHash: this.chain.blockAt(start + length - 1).block.hash, headers });
  }
}
