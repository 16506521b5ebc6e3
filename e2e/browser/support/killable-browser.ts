import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFile, mkdtemp, readdir, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { chromium, type Page } from '@playwright/test';
import { findChromium } from '../../../scripts/find-chromium.js';
import { LEAN_ARGUMENTS } from './lean-chromium.ts';

const HEADLESS = ['--headless', '--no-sandbox', '--disable-dev-shm-usage', '--password-store=basic'];

/** A Chromium with a profile on disk, in a process group of its own, so that all of it can be ended in one instant. */
export class KillableBrowser {
  #profile: string | undefined;
  #process: ChildProcess | undefined;

  /** Starts it on the profile as the last kill left it, and resolves to its tab. */
  async start(): Promise<Page> {
    this.#profile ??= await mkdtemp(join(tmpdir(), 'leyden-profile-'));
    const own = [`--user-data-dir=${this.#profile}`, '--remote-debugging-port=0', '--lang=en-US', 'about:blank'];
    const child = spawn(findChromium() as string, [...LEAN_ARGUMENTS, ...HEADLESS, ...own], {
      detached: true,
      stdio: ['ignore', 'ignore', 'pipe'],
    });
    this.#process = child;
    for await (const line of createInterface(child.stderr)) {
      const endpoint = /^DevTools listening on (\S+)/.exec(line)?.[1];
      if (!endpoint) continue;
      child.stderr.resume();
      const [context] = (await chromium.connectOverCDP(endpoint)).contexts();
      if (context) return context.pages()[0] ?? context.newPage();
    }
    throw new Error('Chromium did not start.');
  }

  /** SIGKILL: no handler runs, and nothing is flushed. */
  async kill(): Promise<void> {
    const child = this.#process;
    this.#process = undefined;
    if (!child?.pid || child.exitCode !== null || child.signalCode !== null) return;
    process.kill(-child.pid, 'SIGKILL');
    await once(child, 'exit');
  }

  /** Leaves IndexedDB's log as the unluckiest kill does: with the header of a record, and none of its 200 bytes. */
  async tearLog(): Promise<void> {
    const folder = join(this.#profile as string, 'Default', 'IndexedDB');
    const log = (await readdir(folder, { recursive: true }))
      .filter((file) => file.endsWith('.log'))
      .sort()
      .at(-1);
    // A Chromium that keeps IndexedDB in SQLite has no such log.
    if (log) await appendFile(join(folder, log), Uint8Array.of(1, 2, 3, 4, 200, 0, 1));
  }

  async erase(): Promise<void> {
    await this.kill();
    if (this.#profile) await rm(this.#profile, { recursive: true, force: true, maxRetries: 5 });
  }
}
