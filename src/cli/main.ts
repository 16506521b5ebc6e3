#!/usr/bin/env node
/** The `leyden` command. Each subcommand is imported only when it runs, so that `decode` never loads a server. */
import { readFileSync } from 'node:fs';
import { Command, InvalidArgumentError, Option } from 'commander';
import { messageOf } from '../values/errors.ts';

const SANDBOX_PORT = 1746;
const LOOPBACK = '127.0.0.1';

function parsePort(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65535) throw new InvalidArgumentError('Give a number from 0 to 65535.');
  return Number(text);
}

/** The manifest is two folders up from the source, and three from the build. */
function version(): string {
  const manifest = new URL(
    import.meta.url.endsWith('.ts') ? '../../package.json' : '../../../package.json',
    import.meta.url,
  );
  return (JSON.parse(readFileSync(manifest, 'utf8')) as { version: string }).version;
}

const program = new Command('leyden')
  .description('A self-custodial Lightning wallet and node.')
  .version(version())
  .showHelpAfterError('Run "leyden --help" for usage.');

program
  .command('sandbox')
  .description('run the app with a private regtest network and play money')
  .addOption(new Option('--port <port>', 'port of the app').env('PORT').argParser(parsePort).default(SANDBOX_PORT))
  .addOption(new Option('--data-dir <folder>', 'where the sandbox keeps its state').env('LEYDEN_DATA_DIR'))
  .option('--host <address>', 'address to listen on', LOOPBACK)
  .action(async ({ port, dataDir, host }: { port: number; dataDir?: string; host: string }) => {
    const { runSandbox } = await import('./sandbox.ts');
    await runSandbox({ port, dataDir, host });
  });

program
  .command('decode')
  .description('print an invoice, address, bitcoin: URI or node address as JSON, offline')
  .argument('<text>', 'the request, or - to read it from standard input')
  .action(async (text: string) => {
    const { runDecode } = await import('./decode.ts');
    await runDecode(text);
  });

// A reader that has seen enough, such as `head`, is no failure of ours.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

try {
  await program.parseAsync();
} catch (error) {
  // A server that failed halfway through its start may hold sockets that would keep the process alive.
  process.stderr.write(`${messageOf(error)}\n`, () => process.exit(1));
}
