import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

const LEYDEN = fileURLToPath(new URL('../../../dist/lib/cli/main.js', import.meta.url));

export interface SandboxInfo {
  height: number;
  electrum: { ws: string; tcp: string };
  hub: { nodeId: string; ws: string; tcp: string };
  shop: { nodeId: string };
}

/** The built `leyden sandbox`, on a free port and in a temporary folder, driven by its public routes. */
export class SandboxProcess {
  /** Of the app. It stays the same across restarts, as a user's would. */
  url = '';
  #dataDir: string | undefined;
  #process: ChildProcess | undefined;

  /** Does nothing if it is running. */
  async start(): Promise<void> {
    if (this.#process) return;
    this.#dataDir ??= await mkdtemp(join(tmpdir(), 'leyden-sandbox-'));
    const port = this.url ? new URL(this.url).port : '0';
    const child = spawn(process.execPath, [LEYDEN, 'sandbox', '--port', port, '--data-dir', this.#dataDir]);
    this.#process = child;
    let complaints = '';
    child.stderr.on('data', (text) => {
      complaints += text;
    });
    for await (const line of createInterface(child.stdout)) {
      const url = /^Leyden is ready at (\S+)/.exec(line)?.[1];
      if (!url) continue;
      this.url = url;
      return;
    }
    this.#process = undefined;
    throw new Error(`The sandbox did not start. Has "npm run build" been run?\n${complaints}`);
  }

  /** Stops it, and keeps its state for the next `start`. */
  async stop(): Promise<void> {
    const child = this.#process;
    this.#process = undefined;
    if (child?.kill()) await once(child, 'exit');
  }

  /** Stops it, and deletes its state. */
  async erase(): Promise<void> {
    await this.stop();
    if (this.#dataDir) await rm(this.#dataDir, { recursive: true, force: true });
    this.#dataDir = undefined;
  }

  info(): Promise<SandboxInfo> {
    return this.#call('info');
  }

  /** Resolves to the new height. */
  async mine(blocks = 1): Promise<number> {
    return (await this.#call('mine', { blocks })).height;
  }

  /** Resolves to the id of the transaction, which is not mined yet. */
  async faucet(address: string, sats: number): Promise<string> {
    return (await this.#call('faucet', { address, sats })).txid;
  }

  /** An invoice of the shop's. Without `sats`, it names no amount. */
  async invoice(sats?: number, description = 'Coffee'): Promise<string> {
    return (await this.#call('invoice', { amountMsat: sats && `${sats}000`, description })).invoice;
  }

  /** Has the shop pay `request`. */
  async pay(request: string, sats?: number): Promise<'succeeded' | 'failed'> {
    return (await this.#call('pay', { request, amountMsat: sats && `${sats}000` })).status;
  }

  async #call(route: string, body?: object) {
    const response = await fetch(
      `${this.url}/sandbox/${route}`,
      body && { method: 'POST', body: JSON.stringify(body) },
    );
    if (!response.ok) throw new Error(`/sandbox/${route} answered ${response.status}: ${await response.text()}`);
    return response.json();
  }
}
