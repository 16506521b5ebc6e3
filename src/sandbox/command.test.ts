import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { LEYDEN } from '../../test/leyden-command.ts';
import { startSandbox } from './sandbox.ts';

const SOURCES = new URL('../', import.meta.url);

function newFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'leyden-command-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

function run(...args) {
  const child = spawn(process.execPath, args);
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].on('data', (text) => (output[name] += text));
  const ended = once(child, 'close').then(([code, signal]) => code ?? signal);
  const stop = (signal) => child.kill(signal) && ended;
  onTestFinished(() => stop('SIGKILL'));
  return { output, ended, stop };
}

function command(dataDir) {
  const running = run(...LEYDEN, 'sandbox', '--port', '0', '--data-dir', dataDir);
  async function ready() {
    await expect.poll(() => running.output).toMatchObject({ stdout: expect.stringMatching(/\n/) });
    expect(running.output.stdout).toMatch(/^Leyden is ready at http:\/\/localhost:\d+\n$/);
    const url = running.output.stdout.trim().split(' ').at(-1);
    return async (route, body?) =>
      (await fetch(`${url}/sandbox/${route}`, body && { method: 'POST', body: JSON.stringify(body) })).json();
  }
  return { ...running, ready };
}

test('the command keeps what it has answered through a SIGKILL, and stops cleanly on SIGTERM', async () => {
  const folder = newFolder();
  const first = command(folder);
  const call = await first.ready();

  const rival = command(folder);
  expect(await rival.ended).toBe(1);
  expect(rival.output.stderr).toMatch(/in use by another Leyden\. Stop that one/);

  const { hub } = await call('info');
  const { height } = await call('mine', { blocks: 3 });
  await first.stop('SIGKILL');

  const second = command(folder);
  expect(await (await second.ready())('info')).toMatchObject({ height, hub: { nodeId: hub.nodeId } });
  expect(await second.stop('SIGTERM')).toBe(0);
  expect(second.output.stderr).toBe('');
});

/** A first start that kills itself at a change of the chain: after it is stored, and before any node hears of it. */
const KILLED_START = `
  const { RegtestChain } = await import('${new URL('sandbox/chain/regtest-chain.ts', SOURCES)}');
  const { startSandbox } = await import('${new URL('sandbox/sandbox.ts', SOURCES)}');
  const [dataDir, method] = process.argv.slice(1);
  const original = RegtestChain.prototype[method];
  RegtestChain.prototype[method] = function (...args) {
    const result = original.apply(this, args);
    if (method === 'faucet' || this.tip.height > 101) process.kill(process.pid, 'SIGKILL');
    return result;
  };
  await (await startSandbox({ port: 0, dataDir })).close();`;

test('a set-up that is killed at the faucet and again at a funding is finished, with one channel a link', async () => {
  const dataDir = newFolder();
  for (const method of ['faucet', 'submit']) {
    expect(await run('--import', 'tsx', '--input-type=module', '--eval', KILLED_START, dataDir, method).ended).toBe(
      'SIGKILL',
    );
  }
  const { hub, router, shop, close } = await startSandbox({ port: 0, dataDir });
  try {
    const usable = ({ node }) => node.channels().filter(({ isUsable }) => isUsable).length;
    expect([hub, router, shop].map(usable)).toEqual([1, 2, 1]);
    await expect.poll(() => shop.balances().onchainConfirmed).toBe(100_000_000n);
  } finally {
    await close();
  }
});
