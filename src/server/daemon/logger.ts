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

/** Of one kind. Strangers can make the node write a line with each connection, warning or refused channel. */
export const LINES_PER_MINUTE = 60;
/** In one minute. Any further kinds count as one. */
const MAX_KINDS = 100;

type Fields = Readonly<Record<string, unknown>>;

/** Lines of one kind begin with the same clause, but for ids and numbers. So a flood of one hides no other. */
const kindOf = (level: LogLevel, message: string, { event = '', cause = '' }: Fields): string =>
  [level, /^[^.:"]*/.exec(message.slice(0, 200))?.[0].replace(/\w*\d\w*/g, '…'), event, cause].join(' ').trim();

export class Logger {
  readonly #counts = new Map<string, number>();
  #minute = 0;

  constructor(
    private readonly least: LogLevel,
    private readonly clock: Pick<Clock, 'now'>,
    private readonly write: (line: string) => void,
  ) {}

  readonly log = (level: LogLevel, message: string, fields: Fields = {}): void => {
    if (LOG_LEVELS.indexOf(level) < LOG_LEVELS.indexOf(this.least)) return;
    if (level === 'debug' || this.#isWithinRation(kindOf(level, message, fields))) this.#write(level, message, fields);
  };

  /** Channels at `info`. Payments only at `debug`: there are many, and a log is seldom guarded as the store is. */
  event(event: NodeEvent): void {
    const level = /^(channel|funding)/.test(event.kind) ? 'info' : 'debug';
    const fields = Object.fromEntries(Object.entries(event).filter(([name]) => EVENT_FIELDS.has(name)));
    this.log(level, 'Event.', { event: event.kind, ...fields });
  }

  /** What a minute left out is owned up to before the first line of a later one. */
  #isWithinRation(wanted: string): boolean {
    const minute = Math.floor(this.clock.now() / 60_000);
    if (minute !== this.#minute) {
      for (const [like, count] of this.#counts) {
        if (count > LINES_PER_MINUTE)
          this.#write('warn', 'Lines were left out.', { like, count: count - LINES_PER_MINUTE });
      }
      this.#counts.clear();
      this.#minute = minute;
    }
    const kind = this.#counts.has(wanted) || this.#counts.size < MAX_KINDS ? wanted : 'any other';
    const count = (this.#counts.get(kind) ?? 0) + 1;
    this.#counts.set(kind, count);
    return count <= LINES_PER_MINUTE;
  }

  #write(level: LogLevel, message: string, fields: Fields): void {
    const entry = { time: new Date(this.clock.now()).toISOString(), level, message, ...fields };
    this.write(`${JSON.stringify(entry, (_name, value: unknown) => printable(value))}\n`);
  }
}

function printable(value: unknown): unknown {
  if (typeof value === 'bigint') return String(value);
  return typeof value === 'string' ? value.slice(0, MAX_TEXT_LENGTH).replace(URL_CREDENTIALS, '***@') : value;
}
