/** The node's log: one JSON object a line, so that nobody's text can forge an entry. */
import type { NodeEvent } from '../../node/events.ts';
import type { Clock, Log } from '../../node/ports/environment.ts';

export const LOG_LEVELS = ['debug', 'info', 'warn', 'error'] as const;
export type LogLevel = Parameters<Log>[0];

/** Room for a stack trace. A peer's error message may be 64 KiB. */
const MAX_TEXT_LENGTH = 4000;
const URL_CREDENTIALS = /(?<=:\/\/)[^\s/]*@/g;

/** What of an event is logged. A list of what is safe, so that a preimage or a later secret stays out by default. */
const EVENT_FIELDS = new Set([
  'channelId',
  'nodeId',
  'paymentId',
  'incomingChannelId',
  'outgoingChannelId',
  'amount',
  'fee',
  'cause',
  'reason',
  'txid',
  'closingTxid',
]);

type Fields = Readonly<Record<string, unknown>>;

export class Logger {
  constructor(
    private readonly least: LogLevel,
    private readonly clock: Pick<Clock, 'now'>,
    private readonly write: (line: string) => void,
  ) {}

  readonly log = (level: LogLevel, message: string, fields: Fields = {}): void => {
    if (LOG_LEVELS.indexOf(level) < LOG_LEVELS.indexOf(this.least)) return;
    const entry = { time: new Date(this.clock.now()).toISOString(), level, message, ...fields };
    this.write(`${JSON.stringify(entry, (_name, value: unknown) => printable(value))}\n`);
  };

  /** Channels at `info`. Payments only at `debug`: there are many, and a log is seldom guarded as the store is. */
  event(event: NodeEvent): void {
    const level = /^(channel|funding)/.test(event.kind) ? 'info' : 'debug';
    const fields = Object.fromEntries(Object.entries(event).filter(([name]) => EVENT_FIELDS.has(name)));
    this.log(level, 'Event.', { event: event.kind, ...fields });
  }
}

function printable(value: unknown): unknown {
  if (typeof value === 'bigint') return String(value);
  return typeof value === 'string' ? value.slice(0, MAX_TEXT_LENGTH).replace(URL_CREDENTIALS, '***@') : value;
}
