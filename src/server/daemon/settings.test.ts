import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { newFolder } from '../../../test/new-folder.ts';
import { readSettings } from './settings.ts';

const ENOUGH = 'network = "regtest"\nelectrum = "tcp://127.0.0.1:1"\n';

function folderWith(toml) {
  const dataDir = newFolder();
  writeFileSync(join(dataDir, 'leyden.toml'), toml);
  return dataDir;
}

test('a network and a server are all that a node needs', async () => {
  const dataDir = newFolder();
  expect(await readSettings({ dataDir, network: 'testnet4', electrum: ['tls://example.com:50002'] })).toMatchObject({
    network: 'testnet',
    folder: join(dataDir, 'testnet'),
    host: '127.0.0.1',
    peerHost: '127.0.0.1',
    port: 1747,
    logLevel: 'info',
  });
  await expect(readSettings({ dataDir })).rejects.toThrow('Choose a network with --network');
  await expect(readSettings({ dataDir, network: 'signet' })).rejects.toThrow('Give an Electrum server');
});

test('what is given wins over the file, unless it is empty', async () => {
  const dataDir = folderWith(`${ENOUGH}port = 1\npeer_port = 2\nlog_level = "warn"\nhost = "::1"`);
  expect(await readSettings({ dataDir, port: 0, peerPort: undefined, logLevel: '' })).toMatchObject({
    port: 0,
    peerPort: 2,
    logLevel: 'warn',
    peerHost: '::1',
    electrum: ['tcp://127.0.0.1:1'],
  });
});

test('a named file must exist, and its paths start from where it is', async () => {
  const folder = folderWith(`${ENOUGH}data_dir = "data"\ntls_cert = "cert.pem"\ntls_key = "key.pem"`);
  expect(await readSettings({ config: join(folder, 'leyden.toml') })).toMatchObject({
    folder: join(folder, 'data/regtest'),
    tls: { cert: join(folder, 'cert.pem'), key: join(folder, 'key.pem') },
  });
  await expect(readSettings({ config: join(folder, 'other.toml') })).rejects.toThrow(/Could not read .*other.toml/);
});

test("the node's own settings keep their units, and a part of a policy is filled in", async () => {
  const dataDir = folderWith(
    `${ENOUGH}[node]\nmin_channel_amount = 50_000\nknown_custom_records = [65536]\n[node.forwarding]\nfee_base = 0`,
  );
  expect((await readSettings({ dataDir })).node).toEqual({
    minChannelAmount: 50_000n,
    knownCustomRecords: [65536n],
    forwarding: { feeBase: 0n, feeProportionalMillionths: 100, cltvExpiryDelta: 72 },
  });
});

test("the manual's example is a valid file", async () => {
  const [, example] = /```toml\n(.*?)```/s.exec(
    readFileSync(new URL('../../../docs/node.md', import.meta.url), 'utf8'),
  );
  expect(await readSettings({ dataDir: folderWith(example) })).toMatchObject({ node: { alias: 'Example' } });
});

test.each([
  ['peer_prot = 1', /^There is no setting peer_prot in .*leyden.toml\./],
  ['[node]\nport = 1', /^There is no setting node.port in/],
  ['[__proto__]\nport = 1', /^There is no setting/],
  ['port = 70000', /^The setting port in .* must be a number from 0 to 65535\.$/],
  ['port = "hunter2"', /^The setting port in .* must be a whole number\.$/],
  ['node = 1', /^The setting node in .* must be a table of settings\.$/],
  ['database = "mysql://me:hunter2@host/db"', /^The setting database in .* begins with postgres:\/\//],
  ['database = "postgres://me:hunter2@host/db', /leyden.toml is not valid TOML at line 3/],
  ['metrics_token = "hunter2"', /^The setting metrics_token in .* at least 16/],
  ['tls_key = "key.pem"', /^TLS needs both/],
  ['answer_dns_queries = true', /needs a server to ask/],
  ['[node]\ncounterparty_delay = 6', /^The setting node.counterparty_delay is 6\. Use a whole number from 144/],
  ['[node.forwarding]\ncltv_expiry_delta = 1', /^The setting node.forwarding.cltv_expiry_delta is 1\./],
])('%j is refused by name, without its value if that may be a secret', async (toml, sentence) => {
  const { code, message } = await readSettings({ dataDir: folderWith(ENOUGH + toml) }).catch((error) => error);
  expect([code, message]).toEqual(['invalidArgument', expect.stringMatching(sentence)]);
  expect(message).not.toContain('hunter2');
});

test.each(['example.com:50002', 'https://example.com', 'tcp://'])('%s is no Electrum server', async (electrum) => {
  await expect(readSettings({ dataDir: newFolder(), network: 'regtest', electrum })).rejects.toThrow(
    /^The setting electrum must be a URL/,
  );
});

test('the provider table makes the node sell channels, once it is enabled', async () => {
  const providerIn = async (toml) =>
    (await readSettings({ dataDir: folderWith(`${ENOUGH}[provider]\n${toml}`) })).provider;
  expect(await providerIn('min_fee = 7')).toBeUndefined();
  const provider = await providerIn('enabled = true\nmin_fee = 7');
  expect(provider).toMatchObject({ minFee: 7n, holdSeconds: 60 });
  expect(provider.webhooks.supports(new URL('http://push.example'))).toBe(false);
  await expect(providerIn('enabled = true\nhold_seconds = 601')).rejects.toThrow('provider.hold_seconds is 601');
});
