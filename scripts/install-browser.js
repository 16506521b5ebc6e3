// Makes sure that there is a Chromium for the browser tests.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { findChromium } from './find-chromium.js';

const playwright = fileURLToPath(import.meta.resolve('@playwright/test/cli'));

function run(program, ...parameters) {
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
  return spawnSync(program, parameters, { stdio: 'inherit', env }).status === 0;
}

function installWithApt() {
  if (process.getuid?.() !== 0 || spawnSync('apt-get', ['--version']).status !== 0) return;
  console.log('Installing Chromium with apt…');
  // One source that cannot be reached fails the update, though the others may well have the package.
  run('apt-get', 'update');
  run('apt-get', 'install', '--yes', '--no-install-recommends', 'chromium', 'fonts-liberation');
  // The tests are quicker with it, but not every distribution has it.
  run('apt-get', 'install', '--yes', '--no-install-recommends', 'chromium-headless-shell');
}

function installWithPlaywright() {
  console.log('Installing Chromium with Playwright…');
  run(process.execPath, playwright, 'install', '--no-shell', 'chromium');
}

try {
  for (const install of [installWithApt, installWithPlaywright]) {
    if (!findChromium()) install();
  }
  if (!findChromium()) {
    throw new Error(
      'The browser tests need Chromium, and it could not be installed. ' +
        'Install Chromium or Chrome yourself, then put it on PATH or set LEYDEN_CHROMIUM to its path.',
    );
  }
} catch (error) {
  console.error(error.message);
  process.exit(1);
}
