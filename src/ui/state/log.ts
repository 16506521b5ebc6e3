export type Log = (level: 'debug' | 'info' | 'warn' | 'error', message: string) => void;

const MOST_ENTRIES = 500;
/** Room for a stack trace. A peer's error message may be 64 KiB. */
const MAX_LENGTH = 2000;

export interface LogEntry {
  readonly time: number;
  readonly level: Parameters<Log>[0];
  readonly message: string;
}

const entries: LogEntry[] = [];

/** The latest of what the page and its workers reported. It is in memory only, and ends with the page. */
export const logEntries: readonly LogEntry[] = entries;

export const log: Log = (level, message) => {
  if (entries.push({ time: Date.now(), level, message: message.slice(0, MAX_LENGTH) }) > MOST_ENTRIES) entries.shift();
};
