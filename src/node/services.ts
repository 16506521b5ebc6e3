import type { Network } from '../bitcoin/networks.ts';
import type { NodeKeys } from '../lightning/keys/node-keys.ts';
import type { Signer } from '../lightning/keys/signer.ts';
import type { ChainView } from './chain-view.ts';
import type { NodeConfig } from './config.ts';
import type { EventQueue } from './event-queue.ts';
import type { Policies } from './forwarding/policies.ts';
import type { GraphKeeper } from './graph/graph-keeper.ts';
import type { Journal } from './journal.ts';
import type { ProofSource } from './ports/dns.ts';
import type { Environment } from './ports/environment.ts';
import type { OnchainFunds } from './ports/funds.ts';

/** What every part of a node shares. */
export interface Services {
  readonly network: Network;
  readonly config: NodeConfig;
  readonly keys: NodeKeys;
  readonly signer: Signer;
  readonly funds: OnchainFunds;
  readonly environment: Environment;
  readonly journal: Journal;
  readonly events: EventQueue;
  readonly chain: ChainView;
  readonly graph: GraphKeeper;
  readonly policies: Policies;
  readonly dnsProofs?: ProofSource;
}
