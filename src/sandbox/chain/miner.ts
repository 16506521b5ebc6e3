/** Chooses transactions and makes blocks of them. */
import { type BlockHeader, hasProofOfWork } from '../../bitcoin/header.ts';
import { u64le } from '../../bitcoin/integers.ts';
import { merkleRoot } from '../../bitcoin/merkle.ts';
import { NETWORKS } from '../../bitcoin/networks.ts';
import { assemble } from '../../bitcoin/script.ts';
import { SEQUENCE_FINAL, type Transaction, type TxOutput, transaction, txidOf } from '../../bitcoin/transaction.ts';
import { sha256d } from '../../crypto/index.ts';
import { type FeeratePerKw, type Sat, sat } from '../../values/amounts.ts';
import { concatBytes, fromHex, fromUtf8 } from '../../values/bytes.ts';
import type { BlockHash, Txid } from '../../values/ids.ts';
import { decode, encode } from '../../wire/codec.ts';
import { txid } from '../../wire/fields.ts';
import { compareFeerates, feeAndSize, feeAt } from './fee-policy.ts';
import type { Ledger, ResolvedTransaction } from './ledger.ts';

export interface NewBlock {
  readonly header: BlockHeader;
  readonly transactions: readonly Transaction[];
}

/** A block's 1,000,000 virtual bytes, less room for the header and the coinbase. */
export const BLOCK_SPACE = 999_000;

const NO_HASH = '00'.repeat(32);
const FIRST_SUBSIDY = sat(5_000_000_000n);
const REGTEST_HALVING_INTERVAL = 150;
/** BIP 9, with nothing signalled. */
const BLOCK_VERSION = 0x20000000;

export const subsidyAt = (height: number): Sat =>
  sat(FIRST_SUBSIDY >> BigInt(Math.floor(height / REGTEST_HALVING_INTERVAL)));

function coinbase(scriptSig: Uint8Array, witness: Uint8Array[], outputs: readonly TxOutput[]): Transaction {
  const outpoint = { txid: NO_HASH as Txid, index: 0xffffffff };
  return { version: 1, inputs: [{ outpoint, scriptSig, sequence: SEQUENCE_FINAL, witness }], outputs, locktime: 0 };
}

/** Bitcoin's own regtest genesis, whose hash every client knows. */
export function genesisBlock(): NewBlock {
  const headline = fromUtf8('The Times 03/Jan/2009 Chancellor on brink of second bailout for banks');
  const key = fromHex(
    '04678afdb0fe5548271967f1a67130b7105cd6a828e03909a67962e0ea1f61deb649f6bc3f4cef38c4f35504e51ec112de5c384df7ba0b8d578a4c702b6bf11d5f',
  );
  const tx = coinbase(
    assemble(fromHex('ffff001d'), fromHex('04'), headline),
    [],
    [{ amount: FIRST_SUBSIDY, script: assemble(key, 'CHECKSIG') }],
  );
  const bits = NETWORKS.regtest.powLimitBits;
  return {
    header: { version: 1, previous: NO_HASH as BlockHash, merkleRoot: txidOf(tx), time: 1296688602, bits, nonce: 2 },
    transactions: [tx],
  };
}

/** BIP 141: the coinbase output that commits to the witnesses. */
function witnessCommitment(transactions: readonly Transaction[], reserved: Uint8Array): TxOutput {
  const wtxids = transactions.map((tx) => decode(txid, sha256d(encode(transaction, tx))));
  const root = fromHex(merkleRoot([NO_HASH as Txid, ...wtxids])).reverse();
  const commitment = concatBytes(fromHex('aa21a9ed'), sha256d(concatBytes(root, reserved)));
  return { amount: sat(0), script: assemble('RETURN', commitment) };
}

export interface BlockTemplate {
  readonly transactions: readonly Transaction[];
  /** The coinbase's outputs. */
  readonly rewards: readonly TxOutput[];
  /** In seconds. The block is dated later if the median time demands it. */
  readonly time: number;
  /** Goes into the coinbase, so that a block mined after a reorganisation differs from the one that it replaces. */
  readonly serial: number;
}

/** The next block, with its proof of work. */
export function buildBlock(ledger: Ledger, template: BlockTemplate): NewBlock {
  const { tip } = ledger;
  const scriptSig = assemble(tip.height + 1, encode(u64le, BigInt(template.serial)));
  const reserved = new Uint8Array(32);
  const first =
    template.transactions.length === 0
      ? coinbase(scriptSig, [], template.rewards)
      : coinbase(scriptSig, [reserved], [...template.rewards, witnessCommitment(template.transactions, reserved)]);
  const transactions = [first, ...template.transactions];
  const header = {
    version: BLOCK_VERSION,
    previous: tip.hash,
    merkleRoot: merkleRoot(transactions.map(txidOf)),
    time: Math.max(template.time, ledger.medianTime(tip.height) + 1),
    bits: NETWORKS.regtest.powLimitBits,
    nonce: 0,
  };
  while (!hasProofOfWork(header)) header.nonce++;
  return { header, transactions };
}

/**
 * What a miner would take from `mempool`, which lists parents first: again and again, the transaction that pays the
 * best rate together with its unmined ancestors, while that rate reaches `minimum`.
 */
export function selectTransactions(
  mempool: readonly ResolvedTransaction[],
  minimum: FeeratePerKw,
): readonly ResolvedTransaction[] {
  if (minimum === 0 && feeAndSize(mempool).size <= BLOCK_SPACE) return mempool;

  const packages = new Map<Txid, ResolvedTransaction[]>();
  for (const each of mempool) {
    const ancestors = each.tx.inputs.flatMap(({ outpoint }) => packages.get(outpoint.txid) ?? []);
    packages.set(each.txid, [...new Set(ancestors), each]);
  }

  const chosen = new Set<ResolvedTransaction>();
  for (let space = BLOCK_SPACE; ; ) {
    const eligible = [...packages.values()]
      .map((members) => members.filter((member) => !chosen.has(member)))
      .filter((members) => {
        const { fee, size } = feeAndSize(members);
        return size > 0 && size <= space && fee >= feeAt(size, minimum);
      });
    if (eligible.length === 0) return [...chosen];
    const best = eligible.reduce((a, b) => (compareFeerates(b, a) > 0 ? b : a));
    for (const member of best) chosen.add(member);
    space -= feeAndSize(best).size;
  }
}
