/** Names a mined transaction by its shape in BOLT 3, as a block explorer would: no node is asked what it meant. */
import { SEQUENCE_FINAL, type TxInput } from '../../../src/bitcoin/transaction.ts';
import type { KnownTransaction } from '../../../src/sandbox/chain/ledger.ts';
import { toHex } from '../../../src/values/bytes.ts';
import type { LitecoindChain } from './litecoind-chain.ts';

export const CHANNEL_TYPES = ['anchors', 'staticRemoteKey'] as const;

const OF_EACH_TYPE = [
  'commitment',
  'to_local sweep',
  'to_remote sweep',
  'HTLC-success',
  'HTLC-timeout',
  'second-stage sweep',
  'preimage claim',
  'timeout claim',
  'justice on to_local',
  'justice on offered HTLC',
  'justice on received HTLC',
  'justice on second stage',
];

/** Every kind of transaction that Leyden builds. */
export const KINDS = [
  'wallet send',
  'funding',
  'batch funding',
  'negotiated close',
  'simple close',
  'replacement',
  'anchors: anchor child',
  'anchors: wallet coin in second stage',
  ...CHANNEL_TYPES.flatMap((type) => OF_EACH_TYPE.map((kind) => `${type}: ${kind}`)),
];

const KEY = '21[0-9a-f]{66}';
const SCRIPTS = {
  funding: new RegExp(`^52${KEY}${KEY}52ae$`),
  anchor: new RegExp(`^${KEY}ac736460b268$`),
  toRemote: new RegExp(`^${KEY}ad51b2$`),
  revocable: new RegExp(`^63${KEY}67.+b275${KEY}68ac$`),
  offeredHtlc: new RegExp(`^76a914.{40}8763ac67${KEY}7c8201208764`),
  receivedHtlc: new RegExp(`^76a914.{40}8763ac67${KEY}7c8201208763`),
};
export const ANCHOR_AMOUNT = 330n;

const scriptOf = ({ witness }: TxInput) =>
  Object.keys(SCRIPTS).find((name) => SCRIPTS[name].test(toHex(witness.at(-1)))) ?? 'key';

const isCommitment = ({ tx }: KnownTransaction): boolean =>
  scriptOf(tx.inputs[0]) === 'funding' && tx.locktime >>> 24 === 0x20 && tx.inputs[0].sequence >>> 24 === 0x80;

const typeOf = ({ tx }: KnownTransaction) =>
  tx.outputs.some(({ amount }) => amount === ANCHOR_AMOUNT) ? 'anchors' : 'staticRemoteKey';

function htlcSpend({ witness }: TxInput, script: string): string {
  const selector = witness.at(-2);
  if (selector.length === 33) return `justice on ${script === 'offeredHtlc' ? 'offered' : 'received'} HTLC`;
  if (witness.length === 5) return selector.length === 32 ? 'HTLC-success' : 'HTLC-timeout';
  return selector.length === 32 ? 'preimage claim' : 'timeout claim';
}

const isRevocation = ({ witness }: TxInput): boolean => witness[1].length === 1;

/** What an input takes from a channel that was closed by force, if anything. */
function claimKind(chain: LitecoindChain, input: TxInput): string | undefined {
  const parent = chain.transaction(input.outpoint.txid);
  const script = scriptOf(input);
  if (!isCommitment(parent)) {
    if (script !== 'revocable') return undefined;
    const commitment = chain.transaction(parent.tx.inputs[input.outpoint.index].outpoint.txid);
    return `${typeOf(commitment)}: ${isRevocation(input) ? 'justice on second stage' : 'second-stage sweep'}`;
  }
  const named = (kind: string) => `${typeOf(parent)}: ${kind}`;
  if (script === 'anchor') return named('anchor child');
  if (script === 'revocable') return named(isRevocation(input) ? 'justice on to_local' : 'to_local sweep');
  return named(script === 'key' || script === 'toRemote' ? 'to_remote sweep' : htlcSpend(input, script));
}

/** Several, for a transaction that merges claims. None for a payment from the faucet. */
export function kindsOf(chain: LitecoindChain, known: KnownTransaction): string[] {
  const { tx, txid } = known;
  const [first] = tx.inputs;
  if (first.witness.length === 1) return [];
  if (isCommitment(known)) return [`${typeOf(known)}: commitment`];
  // `closing_signed` fixes a final sequence, and `closing_complete` one that allows replacement.
  if (scriptOf(first) === 'funding') return [first.sequence === SEQUENCE_FINAL ? 'negotiated close' : 'simple close'];

  const claims = tx.inputs.flatMap((input) => claimKind(chain, input) ?? []);
  if (claims.length === 0) {
    const channels = tx.outputs.filter(({ script }) => script.length === 34 && script[0] === 0).length;
    return [['wallet send', 'funding'][channels] ?? 'batch funding'];
  }
  const isFundedSecondStage = claims.length < tx.inputs.length && claims.some((kind) => kind.includes(': HTLC-'));
  return [
    ...claims,
    ...(isFundedSecondStage ? ['anchors: wallet coin in second stage'] : []),
    ...(chain.replacements.has(txid) ? ['replacement'] : []),
  ];
}
