import type { NodeId } from '../values/ids.ts';
import { text } from '../wire/codec.ts';
import { record } from '../wire/record.ts';
import type { Journal, Table } from './journal.ts';
import type { PeerManager } from './peers/peer-manager.ts';

export const ADDRESSES: Table<{ readonly url: string }> = {
  namespace: 'node/addresses',
  what: 'peer address',
  codec: record({ url: [0, text] }),
};

/** Where peers were last reached, and which of them to stay connected to. */
export class AddressBook {
  /** What the peer manager has been told to keep dialling. */
  readonly #kept = new Map<NodeId, string>();

  #pinned: { readonly nodeId: NodeId; readonly url: string } | undefined;

  private constructor(
    private readonly journal: Journal,
    private readonly addresses: Map<string, { readonly url: string }>,
  ) {}

  static async load(journal: Journal): Promise<AddressBook> {
    return new AddressBook(journal, await journal.load(ADDRESSES));
  }

  urlOf(nodeId: NodeId): string | undefined {
    return nodeId === this.#pinned?.nodeId ? this.#pinned.url : this.addresses.get(nodeId)?.url;
  }

  /** From the next `keepOnly` on, this one peer is always wanted, and at this address. */
  pin(peer: { readonly nodeId: NodeId; readonly url: string } | undefined): void {
    this.#pinned = peer;
  }

  remember(nodeId: NodeId, url: string): void {
    if (this.addresses.get(nodeId)?.url === url) return;
    this.addresses.set(nodeId, { url });
    this.journal.put(ADDRESSES, nodeId, { url });
  }

  /** Has `peers` keep dialling just these nodes and the pinned one, as far as their addresses are known. */
  keepOnly(needed: ReadonlySet<NodeId>, peers: PeerManager): void {
    const wanted = this.#pinned ? new Set(needed).add(this.#pinned.nodeId) : needed;
    for (const nodeId of [...this.#kept.keys()].filter((each) => !wanted.has(each))) {
      this.#kept.delete(nodeId);
      peers.forget(nodeId);
    }
    for (const nodeId of wanted) {
      const url = this.urlOf(nodeId);
      if (url === undefined || this.#kept.get(nodeId) === url) continue;
      this.#kept.set(nodeId, url);
      peers.keepConnected(nodeId, url);
    }
  }
}
