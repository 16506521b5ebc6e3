/** One side of the payment rows in a process of its own, so that no side pays for another's garbage or compilation. */
import { fork } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { loadCrypto } from '../../src/crypto/index.ts';
import { type Load, type Payers, timeRound } from './payments-rounds.ts';

const SIDES = {
  leyden: async () => (await import('./payments-leyden.ts')).LeydenPayers.start(1),
  ldk: async () => (await import('./payments-ldk.ts')).ldkPayers({ reservesMemory: true }),
  ldkAsInstalled: async () => (await import('./payments-ldk.ts')).ldkPayers({ reservesMemory: false }),
} satisfies Record<string, () => Promise<Payers>>;

export type SideName = keyof typeof SIDES;

export interface Side {
  /** As `timeRound`. */
  time(load: Load, round: number): Promise<number>;
  stop(): void;
}

const THIS_FILE = fileURLToPath(import.meta.url);

export function startSide(name: SideName): Side {
  const child = fork(THIS_FILE, [name], { stdio: ['ignore', 'ignore', 'inherit', 'ipc'] });
  const ended = new Promise<never>((_, reject) => child.once('exit', () => reject(new Error(`${name} has ended.`))));
  ended.catch(() => {});
  return {
    time(load, round) {
      child.send({ load, round });
      return Promise.race([ended, new Promise<number>((resolve) => child.once('message', resolve))]);
    },
    stop: () => void child.kill(),
  };
}

if (process.argv[1] === THIS_FILE) {
  const payers = loadCrypto().then(() => SIDES[process.argv[2] as SideName]());
  process.on('message', async ({ load, round }: { load: Load; round: number }) => {
    process.send?.(await timeRound(await payers, load, round));
  });
  process.on('disconnect', () => process.exit());
}
