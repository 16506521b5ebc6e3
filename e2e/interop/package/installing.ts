import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { cp, mkdir, rm, symlink, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

export const ROOT = fileURLToPath(new URL('../../..', import.meta.url));

/** As a user's shell has it: without what `npm run` and Vitest tell their children about this clone. */
export const userEnvironment = Object.fromEntries(
  Object.entries(process.env)
    .filter(([name]) => !/^(npm_(package|lifecycle|command|config_local_prefix)|INIT_CWD|NODE_ENV|VITEST)/.test(name))
    .map(([name, value = '']) => [name, name === 'PATH' ? value.replace(/[^:]*node_modules\/\.bin:/g, '') : value]),
);

/** As a variable and not a flag, so that it also reaches the install that npm runs inside a git dependency. */
const env = { ...userEnvironment, npm_config_prefer_offline: 'true' };

/** Resolves to the standard output, or rejects with all that the program said. */
export function run(cwd: string, command: string, ...args: string[]): Promise<string> {
  return new Promise((resolve, reject) => {
    execFile(command, args, { cwd, env }, (error, stdout) => {
      if (error) reject(new Error(`${error.message}\n${stdout}`));
      else resolve(stdout);
    });
  });
}

/** A new repository with the working tree as its one commit, so that changes are tested before they are committed. */
export async function commitCopy(repository: string): Promise<void> {
  const listed = await run(ROOT, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard');
  for (const file of listed.split('\0')) {
    if (file && existsSync(join(ROOT, file))) await cp(join(ROOT, file), join(repository, file));
  }
  const settings = ['user.name=Test', 'user.email=test@example.com', 'commit.gpgsign=false'];
  await run(repository, 'git', 'init');
  await run(repository, 'git', 'add', '.');
  await run(repository, 'git', ...settings.flatMap((setting) => ['-c', setting]), 'commit', '-qm', 'Copy');
}

/** The path of the tarball. The build borrows this clone's packages, and leaves its `dist` alone. */
export async function pack(repository: string): Promise<string> {
  const borrowed = join(repository, 'node_modules');
  await symlink(join(ROOT, 'node_modules'), borrowed);
  try {
    const [{ filename }] = JSON.parse(await run(repository, 'npm', 'pack', '--json', '--silent'));
    return join(repository, filename);
  } finally {
    await rm(borrowed);
  }
}

export const gitUrl = (repository: string): string => `git+${pathToFileURL(repository)}`;

/** Makes an empty project, and installs `source` in it. */
export async function install(project: string, source: string): Promise<void> {
  await mkdir(project);
  await writeFile(join(project, 'package.json'), JSON.stringify({ private: true, type: 'module' }));
  await run(project, 'npm', 'install', '--no-audit', '--no-fund', source);
}
