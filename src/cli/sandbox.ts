import type { Log } from '../node/ports/environment.ts';
import { startSandbox } from '../sandbox/sandbox.ts';
import { readyUntilStopped } from './stop-signal.ts';

const DEFAULT_DATA_DIR = '.leyden/sandbox';

const logProblems: Log = (level, message) => {
  if (level === 'warn' || level === 'error') process.stderr.write(`${message}\n`);
};

export interface SandboxCommand {
  readonly port: number;
  readonly dataDir?: string;
  readonly host?: string;
}

/** `leyden sandbox`: runs until it is interrupted. Rejects with the reason if it cannot start. */
export async function runSandbox({ port, dataDir, host }: SandboxCommand): Promise<void> {
  // Until this returns a signal just ends the process, which the sandbox survives at any point.
  const sandbox = await startSandbox({ port, host, dataDir: dataDir || DEFAULT_DATA_DIR, log: logProblems });
  await readyUntilStopped(sandbox.url);
  await sandbox.close();
}
