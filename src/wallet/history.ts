import { scriptToAddress } from '../bitcoin/address.ts';
import type { Network } from '../bitcoin/networks.ts';
import { txidOf } from '../bitcoin/transaction.ts';
import type { LightningNode, Payment } from '../node/api.ts';
import type { Page, PageRequest } from '../node/ports/store.ts';
import { toMsat } from '../values/amounts.ts';
import { LeydenError } from '../values/errors.ts';
import type { PaymentId, Txid } from '../values/ids.ts';
import { displayText } from '../values/text.ts';
import { labelKey } from './activity/labels.ts';
import type { Activity, LightningActivity, OnchainActivity } from './api.ts';
import type { PromisedAction } from './lnurl/success-action.ts';
import type { Notes } from './notes.ts';
import type { OnchainWallet } from './onchain/onchain-wallet.ts';

type PaymentSource = Pick<LightningNode, 'listPayments' | 'payment' | 'channels'>;

interface TransactionPlace {
  readonly createdAt: number;
  readonly txid: Txid;
}

interface PaymentPlace {
  readonly id: PaymentId;
  /** The node's token for a page at or before the payment. */
  readonly token?: string;
}

interface Listed {
  readonly item: Payment;
  readonly place: PaymentPlace;
  /** It only marks where sifting stopped, and begins the next page. */
  readonly isEnd: boolean;
}

interface Candidate {
  readonly id: PaymentId;
  /** Whether it is worth reading in full, with its note. */
  readonly passes: boolean;
  read(): Payment;
}

/** Pages as the node's `listPayments` does, with the same tokens. */
export type Sieve = (page: PageRequest) => Promise<Page<Candidate>>;

/** A payment's commit waits for at most one such read. */
const SIFTED_AT_A_TIME = 250;
/** Where a page ends however little it holds, so that a search shows what it has, and can be given up. */
export const MAX_SIFTED = 5000;

/** The first item of each kind that has not been given yet. A kind that is absent has run out. */
interface Bookmark {
  readonly transaction?: TransactionPlace;
  readonly payment?: PaymentPlace;
}

const TOKEN = /^(?:(\d{1,15})-([0-9a-f]{64}))?\.(?:([0-9a-f]{64})(?:-(.+))?)?$/s;

const badToken = (): LeydenError =>
  new LeydenError('invalidArgument', 'The page token is not one of ours. Start again from the first page.');

function writeToken({ transaction, payment }: Bookmark): string {
  const onchain = transaction ? `${transaction.createdAt}-${transaction.txid}` : '';
  return `${onchain}.${payment?.id ?? ''}${payment?.token === undefined ? '' : `-${payment.token}`}`;
}

function readToken(text: string): Bookmark {
  const [, createdAt, txid, id, token] = TOKEN.exec(text) ?? [];
  if (!txid && !id) throw badToken();
  return {
    transaction: txid ? { createdAt: Number(createdAt), txid: txid as Txid } : undefined,
    payment: id ? { id: id as PaymentId, token } : undefined,
  };
}

const newestFirst = (a: TransactionPlace, b: TransactionPlace): number =>
  b.createdAt - a.createdAt || Number(a.txid > b.txid) - Number(a.txid < b.txid);

/**
 * Merges the node's payments with the on-chain transactions as they are read. Keeping a list of our own would cost
 * every payment another commit, and a crash could set the two apart.
 */
export class History {
  readonly #node: PaymentSource;
  readonly #onchain: OnchainWallet;
  readonly #notes: Notes;
  readonly #network: Network;

  constructor(node: PaymentSource, onchain: OnchainWallet, notes: Notes, network: Network) {
    this.#node = node;
    this.#onchain = onchain;
    this.#notes = notes;
    this.#network = network;
  }

  async item(id: PaymentId | Txid): Promise<Activity | undefined> {
    const transaction = await this.#transaction(id as Txid);
    if (transaction) return transaction;
    const payment = await this.#node.payment(id as PaymentId);
    return payment && this.#lightning(payment);
  }

  /** With a `sieve`, a page may be short or empty and still have a `next`. Transactions are not sifted. */
  async page({ limit, token }: PageRequest, sieve?: Sieve): Promise<Page<Activity>> {
    if (!Number.isInteger(limit) || limit < 1) {
      throw new LeydenError('invalidArgument', `A page holds a whole number of items, from 1 up, and not ${limit}.`);
    }
    const from = token === undefined ? undefined : readToken(token);
    // One more than fits, to learn where the next page begins.
    const payments = from && !from.payment ? [] : await this.#payments(limit + 1, from?.payment, sieve);
    const transactions = this.#onchain
      .history()
      .filter((place) => !from || (from.transaction && newestFirst(place, from.transaction) >= 0))
      .sort(newestFirst);

    const items: Promise<Activity>[] = [];
    while (items.length < limit) {
      const [[payment], [transaction]] = [payments, transactions];
      if (transaction && (!payment || transaction.createdAt > payment.item.createdAt)) {
        items.push(this.#transaction(transaction.txid) as Promise<Activity>);
        transactions.shift();
      } else if (payment && !payment.isEnd) {
        items.push(this.#lightning(payment.item));
        payments.shift();
      } else break;
    }
    const rest = { transaction: transactions[0], payment: payments[0]?.place };
    return { items: await Promise.all(items), ...((rest.transaction || rest.payment) && { next: writeToken(rest) }) };
  }

  /** `count` payments from `start` on, unless they run out or a `sieve` has been given enough. */
  async #payments(count: number, start?: PaymentPlace, sieve?: Sieve): Promise<Listed[]> {
    const found: Listed[] = [];
    let [token, seen] = [start?.token, 0];
    do {
      const isEnd = sieve !== undefined && seen >= MAX_SIFTED;
      const page = await (sieve?.({ limit: isEnd ? 1 : SIFTED_AT_A_TIME, token }) ??
        this.#unsifted({ limit: count, token }));
      for (const { id, passes, read } of page.items) {
        if (start && seen === 0 && id !== start.id) continue;
        seen++;
        if ((passes || isEnd) && found.length < count) found.push({ item: read(), place: { id, token }, isEnd });
      }
      token = isEnd ? undefined : page.next;
    } while (token !== undefined && found.length < count);
    if (start && seen === 0) throw badToken();
    return found;
  }

  async #unsifted(request: PageRequest): Promise<Page<Candidate>> {
    const page = await this.#node.listPayments(request);
    return { ...page, items: page.items.map((item) => ({ id: item.id, passes: true, read: () => item })) };
  }

  async #lightning(payment: Payment): Promise<LightningActivity> {
    const { id, direction, preimage, context } = payment;
    const sent = direction === 'sent' ? await this.#notes.sentNote(id) : undefined;
    const noted = direction === 'received' ? await this.#notes.descriptionOf(id) : sent?.description;
    const description = noted ?? payment.description;
    const label = await this.#notes.labels.first([labelKey('payment', id)]);
    return {
      ...payment,
      kind: 'lightning',
      description: description && displayText(description),
      ...(context?.payerNote && { context: { ...context, payerNote: displayText(context.payerNote) } }),
      ...(label && { label }),
      ...(sent && { recipient: sent.recipient }),
      ...(sent?.successAction && preimage && { successAction: await opened(sent.successAction, preimage) }),
    };
  }

  async #transaction(id: Txid): Promise<OnchainActivity | undefined> {
    const movement = this.#onchain.movement(id);
    if (!movement) return undefined;
    const { tx, amount, fee, script, ...same } = movement;
    const foreignInputs = tx.inputs.map(({ outpoint }) => outpoint).filter((each) => !this.#onchain.owns(each));
    const role = this.#notes.roleOf(movement, foreignInputs, this.#node.channels());
    const address = script && !role ? scriptToAddress(script, this.#network) : undefined;
    const txid = txidOf(tx);
    const label = await this.#notes.labels.first([
      ...[txid, ...(same.otherIds ?? [])].map((each) => labelKey('tx', each)),
      ...tx.outputs.map((_, index) => labelKey('output', `${txid}:${index}`)),
      ...(address ? [labelKey('addr', address)] : []),
    ]);
    const amounts = { amount: toMsat(amount), fee: toMsat(fee) };
    return { kind: 'onchain', id: txid, ...same, ...amounts, address, ...role, ...(label && { label }) };
  }
}

/** Opening a secret takes AES, which a browser fetches only now. If it cannot, the history still shows the rest. */
const opened = (action: PromisedAction, preimage: Uint8Array) =>
  import('./lnurl/success-action.ts').then(
    ({ openSuccessAction }) => openSuccessAction(action, preimage),
    () => ({ message: action.message, url: action.url }),
  );
