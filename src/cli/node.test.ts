import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { adminKey, daemonProcess, servedChain } from '../../test/daemon-rig.ts';
import { newFolder } from '../../test/new-folder.ts';
import { apiClient } from '../server/api/client.ts';

test('the command starts from flags, variables and a file, keeps a second one out, and stops on SIGTERM', async () => {
  const { chain, electrum } = await servedChain();
  const dataDir = newFolder();
  writeFileSync(join(dataDir, 'leyden.toml'), `electrum = "${electrum}"\nnetwork = "mainnet"\nlog_level = "error"`);
  const variables = { LEYDEN_DATA_DIR: dataDir, LEYDEN_NETWORK: 'signet', LEYDEN_LOG_LEVEL: 'info' };
  const start = () => daemonProcess(['--network', 'regtest'], variables);
  const first = start();
  const url = await first.ready();
  const api = apiClient({ url, key: adminKey(dataDir) });
  await expect.poll(() => api.call('GetNodeInfo')).toMatchObject({ network: 'regtest', height: chain.tip.height });

  const rival = start();
  expect(await rival.ended).toBe(1);
  expect(rival.output.stderr).toMatch(/in use by another Leyden\. Stop that one/);
  expect(readFileSync(join(dataDir, 'regtest/api_url'), 'utf8')).toBe(`${url}\n`);

  const { nodeId } = await api.call('GetNodeInfo');
  // An open stream must not hold up the stop.
  await api.events();
  expect(await first.stop('SIGTERM')).toBe(0);
  const entries = first.output.stderr
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(entries).toContainEqual(expect.objectContaining({ message: 'Started.', nodeId, url, storage: 'sqlite' }));
  expect(entries.at(-1)).toMatchObject({ level: 'info', message: 'Stopped.' });
});
