import type { Cancel } from '../../node/ports/environment.ts';
import type { Store } from '../../node/ports/store.ts';
import { equalBytes } from '../../values/bytes.ts';
import { hasCode, LeydenError } from '../../values/errors.ts';
import { encode, text } from '../../wire/codec.ts';
import { nodeId } from '../../wire/fields.ts';
import { decodeStored, record } from '../../wire/record.ts';
import type { SandboxClient, SandboxInfo } from './sandbox-client.ts';

const PLACE = { namespace: 'app/sandbox', key: 'info' };
const storedInfo = record({ hubId: [0, nodeId], hubUrl: [2, text], electrumUrl: [4, text] });

export interface SandboxListener {
  /** The sandbox answered for the first time, or from new URLs. */
  moved(): void;
  /** A sandbox with another hub, and so another chain, answers in its place. */
  reset(): void;
}

/** Ties a wallet to the first sandbox that it meets, and remembers where that sandbox was last seen. */
export class SandboxLink {
  #lastKnown: SandboxInfo | undefined;
  #isReset = false;
  readonly #followers = new Set<() => void>();
  #refreshing: Promise<SandboxInfo> | undefined;

  private constructor(
    private readonly store: Store,
    private readonly client: Pick<SandboxClient, 'info'>,
    private readonly listener: SandboxListener,
  ) {}

  /** Reads storage only, so it works with the sandbox down. */
  static async load(
    store: Store,
    client: Pick<SandboxClient, 'info'>,
    listener: SandboxListener,
  ): Promise<SandboxLink> {
    const link = new SandboxLink(store, client, listener);
    const stored = await store.get(PLACE.namespace, PLACE.key);
    link.#lastKnown = stored && decodeStored(storedInfo, stored, 'address of the sandbox');
    return link;
  }

  get lastKnown(): SandboxInfo | undefined {
    return this.#lastKnown;
  }

  /** Calls `follower` whenever `lastKnown` has changed. */
  onMoved(follower: () => void): Cancel {
    this.#followers.add(follower);
    return () => void this.#followers.delete(follower);
  }

  /** Asks the sandbox where it is. Rejects with `wrongNetwork` if it was reset; silence is never taken for that. */
  refresh(): Promise<SandboxInfo> {
    this.#refreshing ??= this.#ask().finally(() => {
      this.#refreshing = undefined;
    });
    return this.#refreshing;
  }

  /**
   * Where to dial the chain server now. It asks first, because a sandbox that was reset may listen at the same URL,
   * and the wallet must not take that chain for a reorganisation of its own.
   */
  async electrumUrl(): Promise<string> {
    try {
      return (await this.refresh()).electrumUrl;
    } catch (error) {
      if (this.#isReset || !this.#lastKnown || !hasCode(error, 'connectionFailed')) throw error;
      return this.#lastKnown.electrumUrl;
    }
  }

  async #ask(): Promise<SandboxInfo> {
    const info = await this.client.info();
    const known = this.#lastKnown;
    if (known && known.hubId !== info.hubId) {
      this.#isReset = true;
      this.listener.reset();
      throw new LeydenError('wrongNetwork', 'The sandbox was reset since this wallet last used it.');
    }
    const value = encode(storedInfo, info);
    if (!known || !equalBytes(value, encode(storedInfo, known))) {
      await this.store.commit([{ ...PLACE, value }]);
      this.#lastKnown = info;
      for (const follower of this.#followers) follower();
      this.listener.moved();
    }
    return info;
  }
}
