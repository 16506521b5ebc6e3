// Runs `npm ci` if node_modules is missing or out of step with the lock file, so that a fresh clone needs no set-up.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';

const root = new URL('../', import.meta.url);
const readJson = (path) => JSON.parse(readFileSync(new URL(path, root), 'utf8'));

function installedVersion(path) {
  try {
    return readJson(`${path}/package.json`).version;
  } catch {
    return undefined;
  }
}

const suits = (wanted, actual) => wanted === undefined || wanted.includes(actual);

function isInStep() {
  try {
    // npm writes this last, so an install that was interrupted does not have it.
    readJson('node_modules/.package-lock.json');
  } catch {
    return false;
  }
  const locked = Object.entries(readJson('package-lock.json').packages).filter(([path]) => path !== '');
  const outOfStep = locked.some(([path, { version, optional }]) => {
    const installed = installedVersion(path);
    return installed !== version && !(optional && installed === undefined);
  });
  // Compilers come as one optional package for each platform: a tree copied from another machine has the wrong ones.
  const foreign = locked.some(
    ([path, { os, cpu }]) => !(suits(os, process.platform) && suits(cpu, process.arch)) && installedVersion(path),
  );
  return !outOfStep && !foreign;
}

if (!isInStep()) {
  console.log('Installing packages…');
  // The build needs the development packages, which npm leaves out when NODE_ENV is "production".
  const { status } = spawnSync('npm ci --include=dev --include=optional --no-audit --no-fund', {
    cwd: root,
    stdio: 'inherit',
    shell: true,
  });
  if (status !== 0) {
    console.error('The packages could not be installed. Mend what npm reports above, then run the command again.');
    process.exit(1);
  }
}
