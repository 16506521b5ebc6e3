const STOP_SIGNALS = ['SIGINT', 'SIGTERM'] as const;

/** Prints the line that scripts wait for, and resolves at the first SIGINT or SIGTERM. A second ends a stop that hangs. */
export function readyUntilStopped(url: string): Promise<void> {
  return new Promise((resolve) => {
    const stop = (): void => {
      for (const signal of STOP_SIGNALS) process.off(signal, stop);
      resolve();
    };
    for (const signal of STOP_SIGNALS) process.on(signal, stop);
    process.stdout.write(`Leyden is ready at ${url}\n`);
  });
}
