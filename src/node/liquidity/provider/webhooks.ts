/** LSPS5 (bLIP 55): the URLs at which clients want to be woken, and the calls to them. */
import { listHtlcs } from '../../../lightning/channel/pending-htlcs.ts';
import { isReady, type LiveChannel } from '../../../lightning/channel/state.ts';
import { CLAIM_BUFFER, GRACE_BLOCKS } from '../../../lightning/deadlines.ts';
import { clientRejected, LspsError } from '../../../lightning/liquidity/errors.ts';
import type { Params, Result } from '../../../lightning/liquidity/methods.ts';
import { type Notification, signNotification } from '../../../lightning/liquidity/notifications.ts';
import { fromUtf8 } from '../../../values/bytes.ts';
import { messageOf } from '../../../values/errors.ts';
import type { NodeId } from '../../../values/ids.ts';
import { type Infer, text, u48 } from '../../../wire/codec.ts';
import { nodeId } from '../../../wire/fields.ts';
import { record, records } from '../../../wire/record.ts';
import type { Table } from '../../journal.ts';
import type { WebhookCaller } from '../../ports/webhooks.ts';
import type { Book } from './book.ts';
import { DAY_MS, type ProviderHost } from './host.ts';

const storedWebhooks = record({
  client: [0, nodeId],
  hooks: [2, records(record({ name: [0, text], url: [2, text] }))],
  keptUntil: [4, u48],
});

type Registration = Infer<typeof storedWebhooks>;

export const WEBHOOKS: Table<Registration> = {
  namespace: 'node/provider/webhooks',
  what: 'webhooks of',
  codec: storedWebhooks,
};

const MAX_NAME_BYTES = 64;
const MAX_URL_LENGTH = 1024;
const MAX_WEBHOOKS = 4;
/** Clients with webhooks and no channel. */
const MAX_STRANGERS = 2_000;
/** Each makes us call a URL of the client's choice. Strangers also share a limit, since node ids cost nothing. */
const REGISTRATIONS_A_MINUTE = { client: 10, strangers: 120 };
/** After the last registration, or the last channel. */
const KEPT_MS = 7 * DAY_MS;
/** Before a client that has stayed away is told the same thing again. */
const COOLDOWN_MS = 600_000;
const EXPIRY_WARNING_BLOCKS = 24;

/** The first height at which one of its HTLCs could make us close the channel. */
const closingHeight = ({ ledger }: LiveChannel): number =>
  Math.min(
    ...ledger.htlcs.map(
      ({ offerer, cltvExpiry }) => cltvExpiry + (offerer === 'holder' ? GRACE_BLOCKS : -CLAIM_BUFFER),
    ),
  );

/** A phone that goes to sleep leaves its connection looking alive, so a payment can get this far without it. */
const hasUnseenPayment = (channel: LiveChannel): boolean =>
  listHtlcs(channel).some(({ direction, state }) => direction === 'outbound' && state === 'adding');

export class Webhooks {
  /** When each client that is away was last sent each kind of notification. */
  readonly #notified = new Map<NodeId, Map<Notification['method'], number>>();
  #recent: { readonly client: NodeId; readonly isStranger: boolean; readonly at: number }[] = [];

  constructor(
    private readonly host: ProviderHost,
    private readonly caller: WebhookCaller,
    private readonly book: Book<Registration>,
  ) {}

  has(client: NodeId): boolean {
    return this.book.get(client) !== undefined;
  }

  set(client: NodeId, { app_name: name, webhook: url }: Params<'lsps5.set_webhook'>): Result<'lsps5.set_webhook'> {
    // The name is measured as JSON writes it, without its quotation marks.
    if (fromUtf8(JSON.stringify(name)).length - 2 > MAX_NAME_BYTES || url.length > MAX_URL_LENGTH) {
      throw new LspsError('tooLong');
    }
    if (!/^[!-~]+$/.test(url) || !URL.canParse(url)) throw new LspsError('urlParseError');
    if (!this.caller.supports(new URL(url))) throw new LspsError('unsupportedProtocol');
    const before = this.#hooksOf(client);
    const hooks = [...before.filter((hook) => hook.name !== name), { name, url }];
    if (hooks.length > MAX_WEBHOOKS) throw new LspsError('tooManyWebhooks', { max_webhooks: MAX_WEBHOOKS });
    const isKnown = before.some((hook) => hook.name === name && hook.url === url);
    if (!isKnown) this.#admit(client);
    this.book.set(client, { client, hooks, keptUntil: this.#now + KEPT_MS });
    if (!isKnown) this.#call(client, url, { method: 'lsps5.webhook_registered' });
    return { num_webhooks: hooks.length, max_webhooks: MAX_WEBHOOKS, no_change: isKnown };
  }

  list(client: NodeId): Result<'lsps5.list_webhooks'> {
    return { app_names: this.#hooksOf(client).map(({ name }) => name), max_webhooks: MAX_WEBHOOKS };
  }

  remove(client: NodeId, { app_name }: Params<'lsps5.remove_webhook'>): Result<'lsps5.remove_webhook'> {
    const registration = this.book.get(client);
    if (!registration?.hooks.some(({ name }) => name === app_name)) throw new LspsError('appNameNotFound');
    const hooks = registration.hooks.filter(({ name }) => name !== app_name);
    if (hooks.length > 0) this.book.set(client, { ...registration, hooks });
    else this.book.delete(client);
    return {};
  }

  /** Does nothing for a client that is connected, or was told the same a moment ago. */
  notify(client: NodeId, notification: Notification): void {
    if (!this.has(client) || this.host.channels.peer(client)) return;
    const times = this.#notified.get(client) ?? new Map<Notification['method'], number>();
    if (this.#now < (times.get(notification.method) ?? Number.NEGATIVE_INFINITY) + COOLDOWN_MS) return;
    this.#notified.set(client, times.set(notification.method, this.#now));
    for (const { url } of this.#hooksOf(client)) this.#call(client, url, notification);
  }

  review(): void {
    const { channels } = this.host;
    // A client that has been back is woken at once the next time.
    for (const client of this.#notified.keys()) {
      if (channels.peer(client) || !this.has(client)) this.#notified.delete(client);
    }
    for (const channel of channels.liveChannels()) {
      const isWakeable = this.has(channel.nodeId) && !channels.peer(channel.nodeId);
      if (isWakeable && hasUnseenPayment(channel)) this.notify(channel.nodeId, { method: 'lsps5.payment_incoming' });
    }
  }

  viewChanged(): void {
    const { channels, services } = this.host;
    for (const channel of channels.liveChannels()) {
      const registration = this.book.get(channel.nodeId);
      if (!registration) continue;
      // A day ahead, so that it is written once a day and not at every block.
      if (registration.keptUntil < this.#now + KEPT_MS) {
        this.book.set(channel.nodeId, { ...registration, keptUntil: this.#now + KEPT_MS + DAY_MS });
      }
      const timeout = closingHeight(channel);
      if (timeout - services.chain.height <= EXPIRY_WARNING_BLOCKS) {
        this.notify(channel.nodeId, { method: 'lsps5.expiry_soon', params: { timeout } });
      }
    }
    this.book.deleteWhere(({ keptUntil }) => keptUntil <= this.#now);
  }

  get #now(): number {
    return this.host.services.environment.clock.now();
  }

  #hooksOf(client: NodeId): Registration['hooks'] {
    return this.book.get(client)?.hooks ?? [];
  }

  #admit(client: NodeId): void {
    const customers = new Set(
      this.host.channels
        .liveChannels()
        .filter(isReady)
        .map((channel) => channel.nodeId),
    );
    const isStranger = !customers.has(client);
    const strangers = this.book.all().filter((each) => !customers.has(each.client));
    this.#recent = this.#recent.filter(({ at }) => at > this.#now - 60_000);
    const isTooMany =
      this.#recent.filter((each) => each.client === client).length >= REGISTRATIONS_A_MINUTE.client ||
      (isStranger && this.#recent.filter((each) => each.isStranger).length >= REGISTRATIONS_A_MINUTE.strangers) ||
      (isStranger && !this.has(client) && strangers.length >= MAX_STRANGERS);
    if (isTooMany) throw clientRejected('Too many webhooks are being registered. Try again later.');
    this.#recent.push({ client, isStranger, at: this.#now });
  }

  /** Once the turn is stored. The URL is a secret of the client's, and stays out of the log. */
  #call(client: NodeId, url: string, notification: Notification): void {
    const { journal, keys, environment } = this.host.services;
    journal.release(() => {
      this.caller
        .call(new URL(url), signNotification(notification, this.#now, keys.nodeSecret))
        .catch((error) => environment.log('info', `A webhook of ${client} failed. ${messageOf(error)}`));
    });
  }
}
