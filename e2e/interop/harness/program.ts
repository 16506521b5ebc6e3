import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Journal } from './journal.ts';

export interface Launch {
  /** Also the name of the Debian package that has it. */
  readonly command: string;
  readonly journal: Journal;
  /** Writes any configuration into `folder`, and gives the arguments. */
  prepare(folder: string, rpc: RpcSettings): string[] | Promise<string[]>;
  /** A method without parameters that succeeds once the program is ready. */
  readonly probe: string;
}

export interface RpcSettings {
  readonly port: number;
  readonly user: string;
  readonly password: string;
}

/** The program understood a call, and said no. */
export class RpcRefusal extends Error {}

/** For programs that cannot be told to pick a port and say which. */
export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** Someone else's daemon in a temporary folder, driven by JSON-RPC on loopback. */
export class Program {
  readonly #exited: Promise<unknown>;
  /** In case the runner gives up on a test before it can call `stop`. */
  readonly #kill = () => void this.child.kill('SIGKILL');

  /** Rejects, naming the package, if the program is not installed. The caller must `stop` it. */
  static async start({ command, journal, prepare, probe }: Launch): Promise<Program> {
    const folder = await mkdtemp(join(tmpdir(), `leyden-${command}-`));
    const rpc = { port: await freePort(), user: 'leyden', password: crypto.randomUUID() };
    // Debian's wrapper around litecoind writes to the home folder, whatever the arguments say.
    const env = { ...process.env, HOME: folder };
    const child = spawn(command, await prepare(folder, rpc), { env, stdio: ['ignore', 'pipe', 'pipe'] });
    const program = new Program(child, folder, rpc);
    try {
      await once(child, 'spawn').catch((cause) => {
        throw new Error(`Could not run ${command}. Install Debian's package: apt-get install ${command}`, { cause });
      });
      for (const input of [child.stdout, child.stderr]) {
        createInterface({ input }).on('line', (line) => journal.write(command, line));
      }
      await journal.until(`${command} to start`, () => {
        if (child.exitCode !== null) throw new Error(`${command} ended with status ${child.exitCode}.\n${journal}`);
        return program.call(probe).catch(() => false);
      });
      return program;
    } catch (error) {
      await program.stop();
      throw error;
    }
  }

  private constructor(
    private readonly child: ChildProcess,
    private readonly folder: string,
    private readonly rpc: RpcSettings,
  ) {
    this.#exited = new Promise((resolve) => child.once('close', resolve));
    process.once('exit', this.#kill);
  }

  /** Rejects with an `RpcRefusal` that has the program's own words. */
  async call(method: string, params: object = []) {
    const { port, user, password } = this.rpc;
    const response = await fetch(`http://127.0.0.1:${port}/`, {
      method: 'POST',
      headers: { authorization: `Basic ${btoa(`${user}:${password}`)}` },
      body: JSON.stringify({ id: 0, method, params }),
    });
    const { result, error } = await response.json();
    if (error) throw new RpcRefusal(error.message);
    return result;
  }

  /** Its files are thrown away, so it gets no time to save them. */
  async stop(): Promise<void> {
    process.off('exit', this.#kill);
    this.#kill();
    await this.#exited;
    await rm(this.folder, { recursive: true, force: true });
  }
}
