import { type ChildProcess, execFile, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync } from 'node:fs';
import { chown, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';
import pg from 'pg';
import { freePort } from './program.ts';

export interface Postgres {
  /** The database `postgres`, as its superuser. */
  readonly url: string;
  /** The URL of a new, empty database. */
  newDatabase(): Promise<string>;
  /** Stops the server with no checkpoint, so that the next start has to recover from its log. */
  crash(): Promise<void>;
  /** Starts it again on the same port, with any settings given as `name=value`. */
  restart(...settings: string[]): Promise<void>;
  close(): Promise<void>;
}

/** Debian keeps the server's programs off the PATH, in a folder for each version. */
const DEBIAN_VERSIONS = '/usr/lib/postgresql';

function programFolder(): string {
  const versions = existsSync(DEBIAN_VERSIONS) ? readdirSync(DEBIAN_VERSIONS) : [];
  const folder = [
    ...versions.sort((a, b) => Number(b) - Number(a)).map((version) => join(DEBIAN_VERSIONS, version, 'bin')),
    ...(process.env.PATH ?? '').split(delimiter),
  ].find((candidate) => existsSync(join(candidate, 'initdb')));
  if (!folder) throw new Error("Could not find PostgreSQL. Install Debian's package: apt-get install postgresql");
  return folder;
}

/** PostgreSQL will not run as root, so root runs it as the account that the package made. */
function account(): { uid: number; gid: number } | undefined {
  if (process.getuid?.() !== 0) return undefined;
  const id = (flag: string) => Number(execFileSync('id', [flag, 'postgres']));
  return { uid: id('-u'), gid: id('-g') };
}

/** Runs SQL in a session of its own, and gives the rows. */
export async function query(url: string, sql: string) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return (await client.query(sql)).rows;
  } finally {
    await client.end();
  }
}

function untilReady(server: ChildProcess): Promise<void> {
  const lines: string[] = [];
  return new Promise((resolve, reject) => {
    if (!server.stderr) throw new Error('The server has no log to read.');
    createInterface({ input: server.stderr }).on('line', (line) => {
      lines.push(line);
      if (line.includes('ready to accept connections')) resolve();
    });
    server.once('error', reject);
    server.once('close', () => reject(new Error(`PostgreSQL did not start.\n${lines.join('\n')}`)));
  });
}

/** A cluster of its own, in a temporary folder and on a free loopback port. The caller must `close` it. */
export async function startPostgres(): Promise<Postgres> {
  const programs = programFolder();
  const owner = account();
  const folder = await mkdtemp(join(tmpdir(), 'leyden-postgres-'));
  const [data, passwordFile] = [join(folder, 'data'), join(folder, 'password')];
  const [port, password] = [await freePort(), crypto.randomUUID()];
  const urlOf = (database: string) => `postgres://leyden:${password}@127.0.0.1:${port}/${database}`;
  const options = { ...owner, cwd: folder, env: { LC_ALL: 'C' } };
  let server: ChildProcess | undefined;
  let databases = 0;

  /** PostgreSQL's "immediate shutdown". Unlike SIGKILL, it takes the sessions' processes along. */
  const quit = () => void server?.kill('SIGQUIT');

  async function crash(): Promise<void> {
    if (!server || server.exitCode !== null || server.signalCode !== null) return;
    quit();
    await once(server, 'close');
  }

  async function restart(...settings: string[]): Promise<void> {
    await crash();
    const all = [`port=${port}`, 'listen_addresses=127.0.0.1', 'unix_socket_directories=', ...settings];
    const flags = ['-D', data, ...all.flatMap((setting) => ['-c', setting])];
    server = spawn(join(programs, 'postgres'), flags, { ...options, stdio: ['ignore', 'ignore', 'pipe'] });
    await untilReady(server);
  }

  async function close(): Promise<void> {
    process.off('exit', quit);
    await crash();
    await rm(folder, { recursive: true, force: true });
  }

  async function newDatabase(): Promise<string> {
    const name = `leyden_${++databases}`;
    await query(urlOf('postgres'), `CREATE DATABASE ${name}`);
    return urlOf(name);
  }

  process.once('exit', quit);
  try {
    await writeFile(passwordFile, password);
    if (owner) await Promise.all([folder, passwordFile].map((path) => chown(path, owner.uid, owner.gid)));
    const flags = ['--username=leyden', `--pwfile=${passwordFile}`, '--auth=scram-sha-256', '--encoding=UTF8'];
    await promisify(execFile)(join(programs, 'initdb'), [...flags, '--no-sync', data], options);
    await restart();
  } catch (error) {
    await close();
    throw error;
  }
  return { url: urlOf('postgres'), newDatabase, crash, restart, close };
}
