import type { FundedMessage } from '../../lightning/channel/channel.ts';
import { encodeMessage } from '../../wire/messages/index.ts';

/** An honest peer can have under 2 MiB waiting for one channel. */
export const MAX_WAITING_BYTES = 32 * 1024 * 1024;

/** Bounds the messages that wait for all paused channels together. */
export class InboxBudget<Inbox extends { readonly waitingMessages: number }> {
  /** The sizes of each inbox's messages, oldest first, and their sum. Those that have been read go at the next count. */
  readonly #accounts = new Map<Inbox, { readonly sizes: number[]; bytes: number }>();

  /** Counts a message that `inbox` was just given. If there is then too much, returns the fullest, to be emptied. */
  charge(inbox: Inbox, message: FundedMessage): Inbox | undefined {
    if (inbox.waitingMessages === 0) return undefined;
    const own = this.#accounts.get(inbox) ?? { sizes: [], bytes: 0 };
    const { length } = encodeMessage(message);
    own.sizes.push(length);
    own.bytes += length;
    this.#accounts.set(inbox, own);

    let total = 0;
    let fullest = { inbox, bytes: 0 };
    for (const [each, account] of this.#accounts) {
      while (account.sizes.length > each.waitingMessages) account.bytes -= account.sizes.shift() ?? 0;
      if (account.bytes === 0) this.#accounts.delete(each);
      if (account.bytes > fullest.bytes) fullest = { inbox: each, bytes: account.bytes };
      total += account.bytes;
    }
    return total > MAX_WAITING_BYTES ? fullest.inbox : undefined;
  }
}
