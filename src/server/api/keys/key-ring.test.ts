import { createHash } from 'node:crypto';
import {
  chmodSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { ManualClock } from '../../../../test/manual-clock.ts';
import { KeyRing } from './key-ring.ts';

const SECRET = 'ab'.repeat(32);
const idOf = (hex) => createHash('sha256').update(Buffer.from(hex, 'hex')).digest('hex').slice(0, 16);
const names = (ring) => ring.list().map(({ name }) => name);

function place(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'leyden-keys-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const [path, logged] = [(file) => join(folder, file), []];
  if (Object.keys(files).some((file) => file.includes('/'))) mkdirSync(path('api_keys'));
  for (const [file, contents] of Object.entries(files)) writeFileSync(path(file), contents, { mode: 0o600 });
  const options = { folder, endpoints: ['GetNodeInfo', 'Bolt11Send'], clock: new ManualClock() };
  return {
    path,
    logged: () => logged.join('\n'),
    files: () => readdirSync(path('api_keys')).sort(),
    open: () => KeyRing.open({ ...options, log: (_, message) => logged.push(message) }),
  };
}

describe('starting', () => {
  test('the first start writes a private admin key, and the second keeps it', async () => {
    const { open, path, logged } = place();
    await open();
    const text = readFileSync(path('api_keys/admin.toml'), 'utf8');
    const [, key] = /^key = "([0-9a-f]{64})"\npermissions = \[ ?"\*" ?\]\n$/.exec(text);
    expect(statSync(path('api_keys/admin.toml')).mode & 0o777).toBe(0o600);
    expect(statSync(path('api_keys')).mode & 0o777).toBe(0o700);
    expect((await open()).list()).toEqual([{ id: idOf(key), name: 'admin', permissions: ['*'] }]);
    expect(logged()).not.toContain(key);
  });

  test.each([
    ['raw', { api_key: Buffer.from(SECRET, 'hex') }],
    ['in hex', { api_key: `${SECRET}\n` }],
    ['half moved', { api_key: SECRET, 'api_keys/admin.toml': `key = "${SECRET}"\npermissions = ["*"]` }],
    ['half written', { api_key: SECRET, 'api_keys/.unfinished': 'key = "ab' }],
  ])('a lone key, %s, becomes the admin key', async (_, given) => {
    const { open, path, files } = place(given);
    expect((await open()).list()).toEqual([{ id: idOf(SECRET), name: 'admin', permissions: ['*'] }]);
    expect(existsSync(path('api_key'))).toBe(false);
    expect(files()).toEqual(['admin.toml']);
  });

  test.each([
    ['beside other keys', { api_key: SECRET, 'api_keys/old.toml': `key = "${'cd'.repeat(32)}"\npermissions = []` }],
    ['that is no key', { api_key: 'password' }],
  ])('an api_key file %s is left alone', async (_, given) => {
    const { open, path, logged } = place(given);
    const ring = await open();
    expect(names(ring)).toContain('admin');
    expect(ring.find(idOf(SECRET))).toBeUndefined();
    expect(existsSync(path('api_key'))).toBe(true);
    expect(logged()).toContain('api_key is not used');
  });

  test('a file written by hand is read, with warnings', async () => {
    const limits = 'expires_at = 2030-01-01T02:00:00+02:00\n[budget]\namount_msat = 1_000\nrenewal = "weekly"';
    const { open, path, logged } = place({
      'api_keys/till.toml': `key = "${SECRET}"\npermissions = ["Gone"]\n${limits}`,
    });
    chmodSync(path('api_keys/till.toml'), 0o644);
    expect((await open()).find(idOf(SECRET)).grant).toMatchObject({
      expiresAt: Date.UTC(2030, 0),
      budget: { amount: 1000n, renewal: 'weekly' },
    });
    expect(logged()).toMatch(/0600.*\n.*endpoint that does not exist/);
  });

  test.each([
    [`key = "${SECRET}\npermissions = ["*"]`, 'Line 1 is not valid TOML'],
    [`key = "${SECRET}00"\npermissions = ["*"]`, '`key` must be'],
    [`key = "${SECRET}"\npermissions = "*"`, '`permissions` must be'],
    [`key = "${SECRET}"\npermissions = ["*"]\nexpires = 2020-01-01T00:00:00Z`, 'Its only fields'],
    [`key = "${SECRET}"\npermissions = ["*"]\nexpires_at = 2030-01-01T00:00:00`, '`expires_at` must be'],
    [`key = "${SECRET}"\npermissions = ["*"]\n[budget]\namount = 5\nrenewal = "daily"`, '`[budget]` must have'],
  ])('bad file %# grants nothing, is not quoted, and is not written over', async (text, reason) => {
    const { open, path, logged } = place({ 'api_keys/admin.toml': text });
    const ring = await open();
    expect(ring.list()).toEqual([]);
    expect(logged()).toContain(reason);
    expect(logged()).not.toContain('abab');
    await expect(ring.create({ name: 'admin', permissions: [] })).rejects.toThrow('There is a key named');
    expect(readFileSync(path('api_keys/admin.toml'), 'utf8')).toBe(text);
  });

  test('a key in two files works in neither', async () => {
    const file = (permission) => `key = "${SECRET}"\npermissions = ["${permission}"]`;
    const { open } = place({ 'api_keys/a.toml': file('GetNodeInfo'), 'api_keys/b.toml': file('*') });
    expect((await open()).find(idOf(SECRET))).toBeUndefined();
  });

  test('a revoked admin key is replaced only if no other can make keys', async () => {
    const { open } = place();
    const ring = await open();
    await ring.create({ name: 'owner', permissions: ['*'] });
    const revoked = await ring.revoke('admin');
    expect(names(await open())).toEqual(['owner']);
    await ring.revoke('owner');
    const again = await open();
    expect(names(again)).toEqual(['admin']);
    expect(again.find(revoked.id)).toBeUndefined();
  });
});

describe('changing', () => {
  test('a key works at once, keeps its limits over a restart, and is gone once revoked', async () => {
    const { open, path } = place();
    const ring = await open();
    const budget = { amount: 2_000_000_000_000_000_001n, renewal: 'daily' };
    const wanted = { name: 'till-1', permissions: ['Bolt11Send'], expiresAt: Date.UTC(2030, 0) + 123, budget };
    const id = idOf(await ring.create(wanted));
    expect(statSync(path('api_keys/till-1.toml')).mode & 0o777).toBe(0o600);
    for (const each of [ring, await open()]) expect(each.list()[1]).toEqual({ id, ...wanted });
    expect(await ring.revoke('till-1')).toMatchObject({ id });
    for (const each of [ring, await open()]) expect(each.find(id)).toBeUndefined();
    await expect(ring.revoke('till-1')).rejects.toThrow('There is no key named "till-1".');
  });

  test('of two calls for one name, one wins and its key is the one stored', async () => {
    const { open } = place();
    const ring = await open();
    const [won, lost] = await Promise.allSettled([1, 2].map(() => ring.create({ name: 'twin', permissions: [] })));
    expect(lost.reason.code).toBe('invalidArgument');
    expect((await open()).find(idOf(won.value)).grant.name).toBe('twin');
  });

  test('bad requests change nothing', async () => {
    const { open, files } = place();
    const ring = await open();
    const badNames = ['', '..', '../seed', 'a/b', 'a\\b', '.hidden', '-flag', 'a.b', 'a\n', 'é', 'a'.repeat(65)];
    for (const bad of [
      ...badNames.map((name) => ({ name })),
      { name: 'admin' },
      { permissions: ['GetNodeInfo', 'Nothing'] },
      ...[1_900_000_000, Number.NaN, 1e18].map((expiresAt) => ({ expiresAt })),
      { budget: { amount: -1n, renewal: 'daily' } },
      { budget: { amount: 1n, renewal: 'hourly' } },
    ]) {
      const creating = ring.create({ name: 'fine', permissions: [], ...bad });
      await expect(creating).rejects.toMatchObject({ code: 'invalidArgument' });
    }
    for (const name of badNames) await expect(ring.revoke(name)).rejects.toThrow('The name of a key');
    expect(files()).toEqual(['admin.toml']);
  });

  test('when the disk refuses, a new key does not work and a revoked one stops', async () => {
    const { open, path } = place();
    const ring = await open();
    rmSync(path('api_keys'), { recursive: true });
    await expect(ring.create({ name: 'new', permissions: [] })).rejects.toMatchObject({ code: 'storageFailed' });
    await expect(ring.revoke('admin')).rejects.toThrow('may be back after a restart');
    expect(ring.list()).toEqual([]);
  });
});
