/** Undoes a subscription or a timer. Calling it again does nothing. */
export type Cancel = () => void;

export interface TimerOptions {
  /** For a retry or a ping: a clock that learns of the device waking, or regaining a network, may then run it early. */
  readonly orOnWake?: boolean;
}

export interface Clock {
  /** Milliseconds since the Unix epoch. */
  now(): number;
  after(milliseconds: number, action: () => void, options?: TimerOptions): Cancel;
}

/** Returns bytes that are fit to be keys. */
export type Entropy = (length: number) => Uint8Array;

/** Receives one sentence at a time, and never a secret. */
export type Log = (level: 'debug' | 'info' | 'warn' | 'error', message: string) => void;

/** All that a node knows of its surroundings, so that a simulator can supply seeded ones. */
export interface Environment {
  readonly clock: Clock;
  readonly entropy: Entropy;
  readonly log: Log;
}
