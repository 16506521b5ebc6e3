// npm runs this whenever it makes the package: for `npm pack`, and for an install from a git URL. It also runs it after
// a plain install in a clone, where a build would only be in the way.
import { spawnSync } from 'node:child_process';
import { existsSync, realpathSync, rmSync } from 'node:fs';

const { npm_command: command, npm_config_local_prefix: project = '.', npm_config_global: global } = process.env;
const isInstallInClone =
  ['ci', 'install'].includes(command) && realpathSync(project) === realpathSync('.') && global !== 'true';

/** Its output goes to standard error, since scripts read the tarball's name from the output of `npm pack`. */
function run(line) {
  const { status } = spawnSync(line, { stdio: ['ignore', 2, 2], shell: true });
  if (status !== 0) process.exit(status ?? 1);
}

if (!isInstallInClone) {
  if (!existsSync('node_modules')) run('node scripts/install-packages.js');
  // The compiler never deletes the output of a source that is gone.
  rmSync('dist/lib', { recursive: true, force: true });
  run('npm run build');
}
