/** What the user granted to one app, as it is checked and stored. */
import { getPublicKey } from 'nostr-tools/pure';
import type { Environment } from '../../node/ports/environment.ts';
import { MAX_MONEY, toMsat } from '../../values/amounts.ts';
import { fromHex, toHex } from '../../values/bytes.ts';
import { LeydenError } from '../../values/errors.ts';
import { displayText } from '../../values/text.ts';
import { type Infer, mapped, text, u48 } from '../../wire/codec.ts';
import { amountMsat, bytes32 } from '../../wire/fields.ts';
import { oneOf, record, records } from '../../wire/record.ts';
import { RENEWALS } from '../access/grant.ts';
import type { AppMethod, ConnectionWanted } from './api.ts';

/** Stored by position: add at the end. */
const GRANTABLE = [
  'get_balance',
  'make_invoice',
  'lookup_invoice',
  'list_transactions',
  'pay_invoice',
  'pay_keysend',
] as const satisfies AppMethod[];

const MAX_NAME_LENGTH = 60;
const MAX_RELAY_LENGTH = 300;
/** What 48 bits hold: the year 10889. */
const LATEST_TIME = 2 ** 48 - 1;

/** Every limit has an even type, so that a release which does not know it cannot overlook it. */
export const storedConnection = record({
  /** The app's public key. Its secret is in the URI alone, so a copy of the store cannot make requests. */
  id: [0, mapped(bytes32, toHex, fromHex)],
  /** The wallet's Nostr key for this app and no other, so that no two connections can be linked by it. */
  secret: [2, bytes32],
  name: [4, text],
  relay: [6, text],
  permissions: [8, records(oneOf(...GRANTABLE))],
  createdAt: [10, u48],
  expiresAt: [12, u48, 'optional'],
  budget: [14, record({ amount: [0, amountMsat], renewal: [2, oneOf(...RENEWALS)] }), 'optional'],
});

/** It is a `Grant`. */
export type Connection = Infer<typeof storedConnection>;

const refusal = (sentence: string): LeydenError => new LeydenError('invalidArgument', sentence);

function checkedRelay(typed: string): string {
  const relay = typed.trim();
  const url = relay.length <= MAX_RELAY_LENGTH && !/\s/.test(relay) && URL.canParse(relay) ? new URL(relay) : undefined;
  if (url && ['wss:', 'ws:'].includes(url.protocol) && !url.username && !url.password && !url.hash) return relay;
  throw refusal('A relay is an address such as wss://relay.example.com. Enter one that carries Nostr Wallet Connect.');
}

function checkLimits({ methods, budget, expiresAt }: ConnectionWanted, now: number): void {
  if (methods.length === 0) throw refusal('Allow the app to do at least one thing.');
  if (!methods.every((method) => GRANTABLE.includes(method))) {
    throw refusal(`The methods that can be granted are ${GRANTABLE.join(', ')}.`);
  }
  if (budget && !(typeof budget.amount === 'bigint' && budget.amount > 0n && budget.amount <= toMsat(MAX_MONEY))) {
    throw new LeydenError('invalidAmount', 'A budget must be more than zero, and no more than all bitcoin.');
  }
  if (budget && !RENEWALS.includes(budget.renewal)) throw refusal(`A budget renews ${RENEWALS.join(', ')}.`);
  if (expiresAt !== undefined && !(Number.isInteger(expiresAt) && expiresAt > now && expiresAt <= LATEST_TIME)) {
    throw refusal('A connection must expire in the future. Give the time in milliseconds since 1970.');
  }
}

export function newConnection(
  wanted: ConnectionWanted,
  { clock, entropy }: Environment,
): { connection: Connection; uri: string } {
  const name = displayText(wanted.name).trim();
  if (name === '' || name.length > MAX_NAME_LENGTH) {
    throw refusal(`Give the app a name of up to ${MAX_NAME_LENGTH} characters, so that you know it later.`);
  }
  checkLimits(wanted, clock.now());
  const relay = checkedRelay(wanted.relay);
  const [secret, appSecret] = [entropy(32), entropy(32)];
  const { budget, expiresAt } = wanted;
  const permissions = GRANTABLE.filter((method) => wanted.methods.includes(method));
  const id = getPublicKey(appSecret);
  return {
    connection: { id, secret, name, relay, permissions, createdAt: clock.now(), expiresAt, budget },
    uri: `nostr+walletconnect://${getPublicKey(secret)}?relay=${encodeURIComponent(relay)}&secret=${toHex(appSecret)}`,
  };
}
