import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { dnsName, parseName } from '../../../src/lightning/names/dns-name.ts';
import { Reader } from '../../../src/wire/cursor.ts';

/** BIND's raw format holds each record's data in wire form, so none of it passes through our encoders. */
function readRawZone(bytes) {
  const reader = new Reader(bytes);
  const records = [];
  reader.view(24);
  while (reader.remaining > 0) {
    const set = new Reader(reader.view(reader.uint(4) - 4));
    const [recordClass, type, , ttl, count] = [2, 2, 2, 4, 4, 2].map((length) => set.uint(length));
    const owner = dnsName.read(set);
    for (let i = 0; i < count; i++)
      records.push({ owner, type, class: recordClass, ttl, data: set.bytes(set.uint(2)) });
  }
  return records;
}

/** Makes a key-signing and a zone-signing key, and signs. `key` and `signing` are arguments for the two tools. */
export function signWithBind(apex, lines, { key = ['-a', 'ECDSAP256SHA256'], signing = [], digest = 'SHA-256' } = {}) {
  const cwd = mkdtempSync(join(tmpdir(), 'leyden-bind-'));
  const run = (command, ...args) => {
    try {
      return execFileSync(command, args, { cwd, encoding: 'utf8', stdio: 'pipe' }).trim();
    } catch (error) {
      throw error.code === 'ENOENT' ? new Error(`${command} is missing. Install the package bind9-utils.`) : error;
    }
  };
  try {
    const entryKey = run('dnssec-keygen', ...key, '-f', 'KSK', apex);
    run('dnssec-keygen', ...key, apex);
    const head = ['$TTL 300', '@ SOA ns.invalid. admin.invalid. 1 300 300 300 300', '@ NS ns.invalid.'];
    writeFileSync(join(cwd, 'zone'), [...head, ...lines, ''].join('\n'));
    run('dnssec-signzone', '-S', '-n', '1', '-O', 'raw', '-f', 'signed', '-o', apex, ...signing, 'zone');
    const ds = run('dnssec-dsfromkey', '-a', digest, entryKey);
    return {
      apex: parseName(apex),
      records: readRawZone(readFileSync(join(cwd, 'signed'))),
      /** The lines for the parent's zone file. */
      delegation: [`${apex} NS ns.invalid.`, ds],
      anchor: ds.split(' DS ')[1],
    };
  } finally {
    rmSync(cwd, { recursive: true });
  }
}
