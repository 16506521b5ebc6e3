/** Headless nodes on a regtest chain: in this process, or as the real command. All is undone when the test ends. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'smol-toml';
import { expect, onTestFinished } from 'vitest';
import { addressToScript } from '../src/bitcoin/address.ts';
import { NETWORKS } from '../src/bitcoin/networks.ts';
import { RegtestChain } from '../src/sandbox/chain/regtest-chain.ts';
import { startElectrumServer } from '../src/sandbox/electrum/server.ts';
import { apiClient } from '../src/server/api/client.ts';
import { startDaemon } from '../src/server/daemon/daemon.ts';
import { Logger } from '../src/server/daemon/logger.ts';
import { type GivenSettings, readSettings } from '../src/server/daemon/settings.ts';
import { sat } from '../src/values/amounts.ts';
import { LEYDEN } from './leyden-command.ts';
import { newFolder } from './new-folder.ts';

export async function servedChain() {
  const chain = new RegtestChain();
  const server = await startElectrumServer(chain);
  onTestFinished(() => server.close());
  const fund = (address: string, amount: bigint) => {
    chain.faucet(addressToScript(address, NETWORKS.regtest), sat(amount));
    chain.mine();
  };
  return { chain, server, electrum: server.tcp, fund };
}

export const adminKey = (dataDir: string): string =>
  String(parse(readFileSync(join(dataDir, 'regtest/api_keys/admin.toml'), 'utf8')).key);

/** On free ports, and in a new folder unless one is given. */
export async function daemonHere(given: GivenSettings) {
  const dataDir = given.dataDir ?? newFolder();
  const settings = await readSettings({ network: 'regtest', port: 0, peerPort: 0, peerWsPort: 0, ...given, dataDir });
  const lines: string[] = [];
  const daemon = await startDaemon(settings, new Logger(settings.logLevel, Date, (line) => lines.push(line)));
  onTestFinished(() => daemon.close());
  const api = apiClient({ url: daemon.url, key: adminKey(dataDir) });
  return { ...daemon, node: daemon.wallet.node, api, dataDir, lines };
}

/** `leyden node` on free ports, blind to the variables of whoever runs the tests. */
export function daemonProcess(args: string[], variables: Record<string, string> = {}) {
  const env = { PATH: process.env.PATH, PORT: '0', LEYDEN_PEER_PORT: '0', LEYDEN_PEER_WS_PORT: '0', ...variables };
  const child = spawn(process.execPath, [...LEYDEN, 'node', ...args], { env });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) child[name].on('data', (text) => (output[name] += text));
  const ended = once(child, 'close').then(([code, signal]) => code ?? signal);
  const stop = (signal: NodeJS.Signals) => {
    child.kill(signal);
    return ended;
  };
  onTestFinished(async () => void (await stop('SIGKILL')));

  /** The URL that it prints. */
  async function ready(): Promise<string> {
    await expect.poll(() => output.stdout.includes('\n') || child.exitCode !== null).toBe(true);
    expect(output.stdout, output.stderr).toMatch(/^Leyden is ready at http:\/\/localhost:\d+\n$/);
    return output.stdout.trim().replace(/.* /, '');
  }
  return { output, ended, stop, ready };
}
