import { NETWORKS } from '../bitcoin/networks.ts';
import { localSigner } from '../lightning/keys/local-signer.ts';
import { deriveNodeKeys } from '../lightning/keys/node-keys.ts';
import { LeydenError } from '../values/errors.ts';
import type { NodeId } from '../values/ids.ts';
import { nodeId } from '../wire/fields.ts';
import { record } from '../wire/record.ts';
import type { NodeOptions } from './api.ts';
import { ChainView } from './chain-view.ts';
import { resolveConfig } from './config.ts';
import { EventQueue } from './event-queue.ts';
import { Policies } from './forwarding/policies.ts';
import { GraphKeeper } from './graph/graph-keeper.ts';
import { Journal, type Table } from './journal.ts';
import type { Services } from './services.ts';

const OWNER: Table<{ readonly nodeId: NodeId }> = {
  namespace: 'node/owner',
  what: 'owner',
  codec: record({ nodeId: [0, nodeId] }),
};
const OWNER_KEY = 'node';

/** Only reads. Rejects if the store belongs to another seed or network. */
export async function loadServices(options: NodeOptions, onChange: () => void): Promise<Services> {
  const { store, environment, funds, snapshots, dnsProofs } = options;
  const config = resolveConfig({ ...options.config, peerGossip: options.config?.peerGossip ?? !snapshots });
  const network = NETWORKS[options.network];
  const keys = deriveNodeKeys(options.seed, network.name);
  const journal = new Journal(store, environment, onChange, options.replica);
  const [owner, events, chain, policies] = await Promise.all([
    journal.read(OWNER, OWNER_KEY),
    EventQueue.load(journal, environment),
    ChainView.load(options.chain, network, journal, environment),
    Policies.load(journal, environment.clock, config.forwarding),
  ]);
  if (owner && owner.nodeId !== keys.nodeId) {
    throw new LeydenError(
      'invalidKey',
      'This data belongs to another recovery phrase or network. Nothing was changed.',
    );
  }
  const ownSigner = localSigner(keys.channelsKey);
  const signer = options.signer?.(ownSigner) ?? ownSigner;
  const graph = new GraphKeeper({ network, store, environment, snapshots, onChange });
  return { network, config, keys, signer, funds, environment, journal, events, chain, policies, graph, dnsProofs };
}

/** Marks the store as this node's, so that no other seed opens it. */
export function claimStore({ journal, keys }: Services): void {
  journal.put(OWNER, OWNER_KEY, { nodeId: keys.nodeId });
}
