import { lstat, mkdir, open, readdir, readFile, rename, rm, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { formatKeyFile, type KeyFile, parseKeyFile } from './key-file.ts';

const SUFFIX = '.toml';
const UNFINISHED = '.unfinished';
const hasModes = process.platform !== 'win32';

export function unlessMissing(error: NodeJS.ErrnoException): undefined {
  if (error.code !== 'ENOENT') throw error;
}

/** A file's name survives a power cut only once its folder is synced too. Windows cannot open a folder. */
async function syncFolder(path: string): Promise<void> {
  if (process.platform === 'win32') return;
  const folder = await open(path, 'r');
  await folder.sync().finally(() => folder.close());
}

/** The files in `api_keys/`. Callers check names, and make one change at a time. */
export class KeyFolder {
  private constructor(private readonly path: string) {}

  static async open(path: string): Promise<KeyFolder> {
    if (await mkdir(path, { recursive: true, mode: 0o700 })) await syncFolder(dirname(path));
    if ((await readdir(path)).includes(UNFINISHED)) await rm(join(path, UNFINISHED));
    return new KeyFolder(path);
  }

  pathOf(name: string): string {
    return join(this.path, name + SUFFIX);
  }

  async names(): Promise<string[]> {
    const files = (await readdir(this.path)).filter((file) => file.endsWith(SUFFIX));
    return files.map((file) => file.slice(0, -SUFFIX.length)).sort();
  }

  /** Asks the file system, which may not tell upper case from lower. */
  async isTaken(name: string): Promise<boolean> {
    return (await lstat(this.pathOf(name)).catch(unlessMissing)) !== undefined;
  }

  async isExposed(name: string): Promise<boolean> {
    return hasModes && ((await stat(this.pathOf(name))).mode & 0o077) !== 0;
  }

  async read(name: string): Promise<KeyFile> {
    return parseKeyFile(await readFile(this.pathOf(name), 'utf8'));
  }

  /** All or nothing: a file cut short before its budget would be a stronger key. */
  async write(name: string, contents: KeyFile): Promise<void> {
    const unfinished = join(this.path, UNFINISHED);
    await rm(unfinished, { force: true });
    const file = await open(unfinished, 'wx', 0o600);
    try {
      await file.writeFile(formatKeyFile(contents));
      await file.sync();
    } finally {
      await file.close();
    }
    await rename(unfinished, this.pathOf(name));
    await syncFolder(this.path);
  }

  async remove(name: string): Promise<void> {
    await rm(this.pathOf(name), { force: true });
    await syncFolder(this.path);
  }
}
