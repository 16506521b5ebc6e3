import { type Transaction, transaction, txidOf } from '../../bitcoin/transaction.ts';
import { toHex } from '../../values/bytes.ts';
import { LeydenError } from '../../values/errors.ts';
import type { Txid } from '../../values/ids.ts';
import { encode } from '../../wire/codec.ts';
import type { Session } from './connection.ts';
import { readPackageRefusal, readTransaction } from './replies.ts';
import { quoted, Refusal, type Rpc } from './rpc.ts';

/** Bitcoin Core's ways, over the years, of saying that it has the transaction. */
const ALREADY_KNOWN = /already[ -](known|in[ -](the )?(mempool|block ?chain|chain|utxo set))|same-nonwitness-data/i;

const hexOf = (tx: Transaction): string => toHex(encode(transaction, tx));

/** The reason for a refusal. Any other failure leaves the outcome unknown, and is thrown on. */
function reasonOf(error: unknown): string {
  if (error instanceof Refusal) return error.reason;
  throw error;
}

/** As `reasonOf`, but a server's own failure is no verdict on a transaction: its node may have relayed it. */
function verdictOf(error: unknown): string {
  if (error instanceof Refusal && error.isInternal && !ALREADY_KNOWN.test(error.reason)) throw error;
  return reasonOf(error);
}

/** Why the transaction was refused, or `undefined` if the server now has it. */
async function sendOne(rpc: Rpc, tx: Transaction): Promise<string | undefined> {
  const txid = txidOf(tx);
  const reason = await rpc
    .call('blockchain.transaction.broadcast', hexOf(tx))
    .then((reply) => (reply === txid ? undefined : quoted(reply)), verdictOf);
  if (reason === undefined || ALREADY_KNOWN.test(reason)) return undefined;
  // A confirmed transaction whose outputs are all spent is refused for its "missing" inputs.
  const held = await rpc.call('blockchain.transaction.get', txid).catch(reasonOf);
  return isCopyOf(txid, held) ? undefined : reason;
}

function isCopyOf(txid: Txid, reply: unknown): boolean {
  try {
    return txidOf(readTransaction(reply)) === txid;
  } catch {
    return false;
  }
}

/** Sends parents and their child as a package where the server can take one, and otherwise in turn. */
export async function broadcast({ rpc, version }: Session, transactions: readonly Transaction[]): Promise<void> {
  let packageReason: string | undefined;
  if (transactions.length > 1 && version >= '1.6') {
    packageReason = await rpc
      .call('blockchain.transaction.broadcast_package', transactions.map(hexOf))
      .then(readPackageRefusal, reasonOf);
    if (packageReason === undefined) return;
  }
  // A package also fails for its shape, or for a parent that is confirmed, where its members would each pass.
  for (const tx of transactions) {
    const reason = await sendOne(rpc, tx);
    if (reason === undefined) continue;
    const asPackage = packageReason === undefined ? '' : ` (as a package: ${packageReason})`;
    throw new LeydenError('broadcastRejected', `The network refused transaction ${txidOf(tx)}: ${reason}${asPackage}`);
  }
}
