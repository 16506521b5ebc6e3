/** A node's recovery phrase, and the proof that its folder and its store belong together. */
import { link, mkdir, open, readFile, rm, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Environment } from '../../node/ports/environment.ts';
import type { Store } from '../../node/ports/store.ts';
import { toHex } from '../../values/bytes.ts';
import { LeydenError } from '../../values/errors.ts';
import { generatePhrase, readPhrase } from '../../wallet/phrase.ts';
import { encode, text } from '../../wire/codec.ts';
import { decodeStored, record } from '../../wire/record.ts';

const SEED_FILE = 'seed';
const STORE_ID_FILE = 'store_id';

const IDENTITY = { namespace: 'daemon', key: 'identity' };
const storedIdentity = record({ storeId: [0, text] });

const readIfThere = (path: string): Promise<string | undefined> =>
  readFile(path, 'utf8').catch((error: NodeJS.ErrnoException) => {
    if (error.code === 'ENOENT') return undefined;
    throw error;
  });

async function flush(path: string, flags: string, content?: string): Promise<void> {
  const file = await open(path, flags, 0o600);
  try {
    if (content !== undefined) await file.writeFile(content);
    await file.sync();
  } finally {
    await file.close();
  }
}

/** The file appears whole or not at all, and survives a power cut. Unlike a rename, a link never replaces one. */
async function createOnce(path: string, line: string): Promise<void> {
  const draft = `${path}.${process.pid}.draft`;
  await rm(draft, { force: true });
  try {
    await flush(draft, 'wx', `${line}\n`);
    await link(draft, path);
  } finally {
    await rm(draft, { force: true });
  }
  // Windows cannot flush a folder, and has no need to.
  if (process.platform !== 'win32') await flush(dirname(path), 'r');
}

async function phraseIn(path: string, isNewStore: boolean, { entropy, log }: Environment): Promise<string> {
  const written = await readIfThere(path);
  if (written === undefined) {
    if (!isNewStore) {
      const sentence = `This storage holds a node, but ${path} is missing. Put that node's recovery phrase back there.`;
      throw new LeydenError('invalidPhrase', sentence);
    }
    const phrase = generatePhrase(entropy);
    await createOnce(path, phrase);
    log('info', `Made a new recovery phrase in ${path}. Copy it somewhere safe before the node holds money.`);
    return phrase;
  }
  if (process.platform !== 'win32' && ((await stat(path)).mode & 0o077) !== 0) {
    log('warn', `Other users may be able to read ${path}. Run chmod 600 on it.`);
  }
  try {
    return readPhrase(written);
  } catch {
    // Its own sentence may quote a word, and this one ends up in a log.
    throw new LeydenError('invalidPhrase', `${path} does not hold a valid recovery phrase. Compare it with your copy.`);
  }
}

/**
 * The phrase in `folder`, made on the first start. `store` must be open, since its lock is what keeps others out.
 *
 * A node that met its peers with the wrong store, say after a forgotten `--database`, would know none of its channels
 * and have them all closed. So the folder remembers its store, and any other is refused with `storageOutOfStep`.
 */
export async function loadPhrase(folder: string, store: Store, environment: Environment): Promise<string> {
  await mkdir(folder, { recursive: true, mode: 0o700 });
  const idPath = join(folder, STORE_ID_FILE);
  const expectedId = (await readIfThere(idPath))?.trim();
  const stored = await store.get(IDENTITY.namespace, IDENTITY.key);
  const storedId = stored && decodeStored(storedIdentity, stored, 'identity of the node').storeId;
  if (expectedId !== undefined && expectedId !== storedId) {
    throw new LeydenError(
      'storageOutOfStep',
      `The node in ${folder} keeps its channels in other storage. Start it with the same --database as before, or ` +
        `none if it had none. If that storage is lost for good, delete ${idPath} to go on without those channels.`,
    );
  }

  // In this order, a first start that is killed at any point is finished by the next.
  const phrase = await phraseIn(join(folder, SEED_FILE), storedId === undefined, environment);
  const storeId = storedId ?? toHex(environment.entropy(16));
  if (storedId === undefined) await store.commit([{ ...IDENTITY, value: encode(storedIdentity, { storeId }) }]);
  if (expectedId === undefined) await createOnce(idPath, storeId);
  return phrase;
}
