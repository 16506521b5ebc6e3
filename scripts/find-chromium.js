import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from '@playwright/test';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome-stable', 'google-chrome'];

/** Keeps Chromium from calling home, so that tests and benchmarks reach loopback only. */
export const CHROMIUM_ARGUMENTS = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--disable-quic',
  '--no-first-run',
];

function isProgram(path) {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/**
 * The path of a Chromium: the one that LEYDEN_CHROMIUM names, else one on PATH, else Playwright's own, else
 * `undefined`. Throws if LEYDEN_CHROMIUM names no program, rather than quietly testing another browser.
 */
export function findChromium(settings = process.env) {
  const directories = (settings.PATH ?? '').split(delimiter).filter(Boolean);
  const onPath = (name) => directories.map((directory) => join(directory, name));
  const chosen = settings.LEYDEN_CHROMIUM;
  if (!chosen) return [...NAMES.flatMap(onPath), chromium.executablePath()].find(isProgram);
  const found = [chosen, ...onPath(chosen)].find(isProgram);
  if (!found) throw new Error(`LEYDEN_CHROMIUM is "${chosen}", which is not a program. Correct it, or unset it.`);
  return found;
}

/**
 * Chromium's headless shell if it is on PATH and LEYDEN_CHROMIUM names no other, else as `findChromium`. It is the same
 * engine without the rest of the browser, so a new profile costs it much less. It shows no notifications.
 */
export function findHeadlessShell(settings = process.env) {
  const directories = settings.LEYDEN_CHROMIUM ? [] : (settings.PATH ?? '').split(delimiter).filter(Boolean);
  const shells = directories.map((directory) => join(directory, 'chromium-headless-shell'));
  return shells.find(isProgram) ?? findChromium(settings);
}
