import type { BlockHash } from '../values/ids.ts';

export type NetworkName = 'mainnet' | 'testnet' | 'signet' | 'regtest';

export interface Network {
  readonly name: NetworkName;
  /** Also the BOLTs' `chain_hash`. */
  readonly genesisHash: BlockHash;
  /** The easiest target that a block may have, in compact form. */
  readonly powLimitBits: number;
  /** How targets move: every 2,016 blocks; so, with testnet 4's exceptions; or freely, with any timestamps. */
  readonly difficulty: 'retarget' | 'bip94' | 'free';
  /** The human-readable part of its segwit addresses. */
  readonly addressPrefix: string;
  /** What follows `ln` in its BOLT 11 invoices. */
  readonly invoicePrefix: string;
  /** The first byte of its Base58 addresses. */
  readonly base58: { readonly p2pkh: number; readonly p2sh: number };
  /** BIP 44 coin type. */
  readonly coinType: number;
}

const testCoins = { base58: { p2pkh: 0x6f, p2sh: 0xc4 }, coinType: 1 };

export const NETWORKS: Readonly<Record<NetworkName, Network>> = {
  mainnet: {
    name: 'mainnet',
    genesisHash: '000000000019d6689c085ae165831e934ff763ae46a2a6c172b3f1b60a8ce26f' as BlockHash,
    powLimitBits: 0x1d00ffff,
    difficulty: 'retarget',
    addressPrefix: 'bc',
    invoicePrefix: 'bc',
    base58: { p2pkh: 0x00, p2sh: 0x05 },
    coinType: 0,
  },
  /** Testnet 4 (BIP 94). */
  testnet: {
    name: 'testnet',
    genesisHash: '00000000da84f2bafbbc53dee25a72ae507ff4914b867c565be350b0da8bf043' as BlockHash,
    powLimitBits: 0x1d00ffff,
    difficulty: 'bip94',
    addressPrefix: 'tb',
    invoicePrefix: 'tb',
    ...testCoins,
  },
  signet: {
    name: 'signet',
    genesisHash: '00000008819873e925422c1ff0f99f7cc9bbb232af63a077a480a3633bee1ef6' as BlockHash,
    powLimitBits: 0x1e0377ae,
    difficulty: 'retarget',
    addressPrefix: 'tb',
    invoicePrefix: 'tbs',
    ...testCoins,
  },
  regtest: {
    name: 'regtest',
    genesisHash: '0f9188f13cb7b2c71f2a335e3a4fc328bf5beb436012afca590b1a11466e2206' as BlockHash,
    powLimitBits: 0x207fffff,
    difficulty: 'free',
    addressPrefix: 'bcrt',
    invoicePrefix: 'bcrt',
    ...testCoins,
  },
};
