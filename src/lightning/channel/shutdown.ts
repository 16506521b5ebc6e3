/** The first half of a cooperative close: both sides say where their money goes, and the HTLCs drain. */
import { OP, witnessProgram } from '../../bitcoin/script.ts';
import { type Transaction, txidOf } from '../../bitcoin/transaction.ts';
import { equalBytes } from '../../values/bytes.ts';
import { present } from '../../values/errors.ts';
import { type Features, supports } from '../../wire/features.ts';
import type { Shutdown as ShutdownMessage } from '../../wire/messages/channel.ts';
import { dropQueuedHtlcs } from './holding-cell.ts';
import { isCleared } from './ledgers.ts';
import { type ConnectedChannel, isCloseAgreed, type LiveChannel, type Shutdown, withSession } from './state.ts';
import { type Checked, type Effect, type Step, send, step, violation } from './step.ts';

/** A single push of 6 to 80 bytes after `OP_RETURN`. */
function isStandardOpReturn(script: Uint8Array): boolean {
  const [first, second = 0, third = 0] = script;
  if (first !== OP.RETURN) return false;
  if (second === OP.PUSHDATA1) return third >= 76 && third <= 80 && script.length === 3 + third;
  return second >= 6 && second <= 75 && script.length === 2 + second;
}

/** BOLT 2's forms of a closing script, which are those that are sure to be relayed. */
export function isShutdownScript(script: Uint8Array, features: Features): boolean {
  const witness = witnessProgram(script);
  if (!witness) return supports(features, 'simpleClose') && isStandardOpReturn(script);
  if (witness.version > 0) return supports(features, 'shutdownAnySegwit');
  return witness.program.length === 20 || witness.program.length === 32;
}

/** Why the counterparty may not close to `script`, if there is a reason. */
export function closingScriptProblem({ options, session }: ConnectedChannel, script: Uint8Array): string | undefined {
  if (options.upfrontScript && !equalBytes(script, options.upfrontScript)) {
    return 'the closing script is not the one that you committed to at opening';
  }
  return isShutdownScript(script, session.features) ? undefined : 'the closing script is not of a standard form';
}

const withShutdown = (channel: LiveChannel, changes: Partial<Shutdown>): Step<LiveChannel> =>
  dropQueuedHtlcs(
    { ...channel, shutdown: { wantedBy: 'counterparty', transactions: [], ...channel.shutdown, ...changes } },
    'The channel is closing.',
  );

/** Our user wants to close. The message goes out when the peer is there, now or after any number of restarts. */
export const requestShutdown = (channel: LiveChannel): Step<LiveChannel> =>
  withShutdown(channel, { wantedBy: 'holder' });

export function receiveShutdown(channel: ConnectedChannel, { script }: ShutdownMessage): Checked<Step<LiveChannel>> {
  const problem = closingScriptProblem(channel, script);
  if (problem) return violation(problem);
  // A repeat restarts the negotiation, as a reconnection would.
  return withShutdown(withSession(channel, { shutdownReceived: true, closingOffer: undefined }), {
    counterpartyScript: script,
  });
}

/** Sends `shutdown` once in each connection. No update of ours can be unsigned: we sign each as we send it. */
export function declareShutdown(channel: ConnectedChannel): Step<ConnectedChannel> {
  if (!channel.shutdown || channel.session.shutdownSent) return step(channel);
  return step(
    withSession(channel, { shutdownSent: true }),
    send({ type: 'shutdown', channelId: channel.channelId, script: channel.options.destination }),
  );
}

/** Both sides have asked to close, and nothing is pending: the balances are final. */
export const isReadyToSign = (channel: ConnectedChannel): boolean =>
  channel.session.shutdownSent && channel.session.shutdownReceived && isCleared(channel);

export const counterpartyScriptOf = (channel: LiveChannel): Uint8Array =>
  present(channel.shutdown?.counterpartyScript, "the counterparty's closing script");

/** A peer can offer any number of closing transactions. The latest few are enough to rebroadcast. */
const KEPT_CLOSING_TRANSACTIONS = 4;

/** Records a closing transaction that both sides have signed, and broadcasts it. */
export function agreeClose(channel: ConnectedChannel, tx: Transaction, ...messages: Effect[]): Step<ConnectedChannel> {
  const shutdown = present(channel.shutdown, 'the shutdown');
  const others = shutdown.transactions.filter((known) => txidOf(known) !== txidOf(tx));
  const effects: Effect[] = [...messages, { kind: 'broadcast', tx }];
  if (!isCloseAgreed(channel)) {
    const closure = { cause: 'cooperative', reason: 'Both sides agreed to close.', closingTxid: txidOf(tx) } as const;
    effects.push({ kind: 'closed', closure, lastBalance: channel.ledger.balances.holder });
  }
  const transactions = [...others, tx].slice(-KEPT_CLOSING_TRANSACTIONS);
  return { state: { ...channel, shutdown: { ...shutdown, transactions } }, effects };
}
