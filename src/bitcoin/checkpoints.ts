import type { BlockHash } from '../values/ids.ts';
import type { NetworkName } from './networks.ts';

/** A block that is taken on trust, with all before it. It is the last of its difficulty period. */
export interface Checkpoint {
  readonly height: number;
  readonly hash: BlockHash;
  /** The hash that ends each earlier period, oldest first. Loaded only when an old block is needed. */
  earlier(): Promise<readonly BlockHash[]>;
}

const hashesIn = ({ PERIOD_ENDS }: { PERIOD_ENDS: string }) => PERIOD_ENDS.trim().split(/\s+/) as BlockHash[];

/** `docs/chain.md` says where these come from, and how to move them on. */
export const CHECKPOINTS: Readonly<Partial<Record<NetworkName, Checkpoint>>> = {
  mainnet: {
    height: 953_567,
    hash: '00000000000000000001b315e72169bef4867bf780527aa97c625ee9c001dc5d' as BlockHash,
    earlier: () => import('./checkpoints/mainnet.ts').then(hashesIn),
  },
  testnet: {
    height: 139_103,
    hash: '000000000001fa52cf7346a418640560743e051f8096a21ca452f3569bfe4f9e' as BlockHash,
    earlier: () => import('./checkpoints/testnet.ts').then(hashesIn),
  },
  signet: {
    height: 308_447,
    hash: '0000000fce481bd689af96794ea36ad8e80bc4635f068104aeff53bc17326ecf' as BlockHash,
    earlier: () => import('./checkpoints/signet.ts').then(hashesIn),
  },
};
