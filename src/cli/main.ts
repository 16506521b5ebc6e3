#!/usr/bin/env node
/** The `leyden` command. Each subcommand is imported only when it runs, so that `decode` never loads a server. */
import { readFileSync } from 'node:fs';
import { Command } from 'commander';
import { messageOf } from '../values/errors.ts';
import { dataDirOption, LOOPBACK, networkOption, portOption, SANDBOX_PORT, SERVE_PORT } from './defaults.ts';
import { nodeOptions } from './node-options.ts';
import { serveOptions } from './serve-options.ts';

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
  .addOption(portOption('port of the app').default(SANDBOX_PORT))
  .addOption(dataDirOption('where the sandbox keeps its state'))
  .option('--host <address>', 'address to listen on', LOOPBACK)
  .action(async ({ port, dataDir, host }: { port: number; dataDir?: string; host: string }) => {
    const { runSandbox } = await import('./sandbox.ts');
    await runSandbox({ port, dataDir, host });
  });

const serve = program
  .command('serve')
  .description('host the app and its services for a real network')
  .addOption(networkOption())
  .addOption(portOption('port of the app').default(SERVE_PORT))
  .addOption(dataDirOption("where users' backups are kept (default: .leyden)"))
  .option('--host <address>', 'address to listen on', LOOPBACK)
  .action(async (options) => {
    const { runServe } = await import('./serve.ts');
    await runServe(options);
  });
for (const option of serveOptions()) serve.addOption(option);

const node = program
  .command('node')
  .description('run a headless node with the HTTP API')
  .action(async (options) => {
    const { runNode } = await import('./node.ts');
    await runNode(options);
  });
for (const option of nodeOptions()) node.addOption(option);

program
  .command('api')
  .description("call a running node's API, and print the reply")
  .argument('<endpoint>', 'such as GetNodeInfo')
  .argument('[json]', 'the body of the request')
  .addOption(networkOption())
  .addOption(portOption("port of the node's API"))
  .addOption(dataDirOption("the node's data folder"))
  .option('--url <url>', 'of a node elsewhere, whose key is in LEYDEN_API_KEY')
  .option('--key-name <name>', 'the key in the data folder to sign with (default: admin)')
  .action(async (endpoint: string, json: string | undefined, options) => {
    const { runApi } = await import('./api.ts');
    await runApi(endpoint, json, options);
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
