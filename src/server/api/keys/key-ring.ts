import { randomBytes } from 'node:crypto';
import { readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { Clock, Log } from '../../../node/ports/environment.ts';
import { MAX_MONEY, toMsat } from '../../../values/amounts.ts';
import { fromHex, toHex, toUtf8 } from '../../../values/bytes.ts';
import { LeydenError, messageOf } from '../../../values/errors.ts';
import { allows, EVERYTHING, type Grant, hasExpired, RENEWALS } from '../../../wallet/access/grant.ts';
import { keyId } from '../signature.ts';
import type { KeyFile } from './key-file.ts';
import { KeyFolder, unlessMissing } from './key-folder.ts';

export interface KeyRingOptions {
  /** `{data-dir}/{network}`. The caller holds its lock. */
  readonly folder: string;
  /** What a permission may name. */
  readonly endpoints: readonly string[];
  readonly clock: Clock;
  readonly log: Log;
}

/** All about a key but its secret. `id` is the `key_id` of its signatures. */
export interface ApiKey extends Grant {
  readonly name: string;
}

export type NewKey = Omit<ApiKey, 'id'>;

interface Held {
  readonly secret: Uint8Array;
  readonly grant: ApiKey;
}

const ADMIN = 'admin';
const KEY_LENGTH = 32;
const MAX_KEYS = 1000;
/** TOML's years have four digits. */
const LATEST_EXPIRY = Date.UTC(10_000, 0) - 1;
const SAFE_NAME = /^[A-Za-z0-9][A-Za-z0-9_-]{0,63}$/;

const invalid = (message: string) => new LeydenError('invalidArgument', message);

function checkName(name: string): void {
  if (SAFE_NAME.test(name)) return;
  throw invalid('The name of a key is 1 to 64 letters, digits, "-" or "_", and begins with a letter or a digit.');
}

/** The single key of a server that had no others: 32 bytes, raw or in hex. */
function parseLoneKey(bytes: Uint8Array): Uint8Array | undefined {
  if (bytes.length === KEY_LENGTH) return bytes;
  const text = toUtf8(bytes).trim();
  return /^[0-9a-fA-F]{64}$/.test(text) ? fromHex(text) : undefined;
}

/** The API's keys. Their files are read once, at start; from then on the ring changes them, one at a time. */
export class KeyRing {
  readonly #byId = new Map<string, Held>();
  #latestChange: Promise<unknown> = Promise.resolve();

  /** A file that cannot be trusted is logged and left out: it must not keep a node from watching its channels. */
  static async open(options: KeyRingOptions): Promise<KeyRing> {
    try {
      const ring = new KeyRing(options, await KeyFolder.open(join(options.folder, 'api_keys')));
      await ring.#load();
      await ring.#provideAdmin();
      return ring;
    } catch (cause) {
      throw new LeydenError('storageFailed', `The API keys could not be opened. ${messageOf(cause)}`, { cause });
    }
  }

  private constructor(
    private readonly options: KeyRingOptions,
    private readonly files: KeyFolder,
  ) {}

  find(id: string): Held | undefined {
    return this.#byId.get(id);
  }

  /** By name, expired ones included. */
  list(): ApiKey[] {
    return [...this.#byId.values()].map(({ grant }) => grant).sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  /** Resolves to the key in hex, stored and usable. Whether the caller may hand out these rights is not checked here. */
  async create(request: NewKey): Promise<string> {
    this.#check(request);
    const { name, permissions, expiresAt, budget } = request;
    return this.#change(`The key "${name}" could not be stored.`, async () => {
      if (this.#named(name) || (await this.files.isTaken(name))) {
        throw invalid(`There is a key named "${name}". Revoke it, or choose another name.`);
      }
      if (this.#byId.size >= MAX_KEYS) throw invalid(`There are ${MAX_KEYS} keys already. Revoke one first.`);
      const key = randomBytes(KEY_LENGTH);
      await this.#add(name, { key, permissions: [...new Set(permissions)], expiresAt, budget });
      this.options.log('info', `The API key "${name}" was created.`);
      return toHex(key);
    });
  }

  /** Resolves to what the key was, or to nothing if its file had been left out at start. */
  async revoke(name: string): Promise<ApiKey | undefined> {
    checkName(name);
    return this.#change(`The key "${name}" is refused for now, but may be back after a restart.`, async () => {
      const grant = this.#named(name);
      if (grant) this.#byId.delete(grant.id);
      else if (!(await this.files.names()).includes(name)) throw invalid(`There is no key named "${name}".`);
      await this.files.remove(name);
      this.options.log('info', `The API key "${name}" was revoked.`);
      return grant;
    });
  }

  #named(name: string): ApiKey | undefined {
    return this.list().find((grant) => grant.name === name);
  }

  #unknownAmong(permissions: readonly string[]): string | undefined {
    return permissions.find((each) => each !== EVERYTHING && !this.options.endpoints.includes(each));
  }

  #check({ name, permissions, expiresAt, budget }: NewKey): void {
    checkName(name);
    const unknown = this.#unknownAmong(permissions);
    if (unknown !== undefined) throw invalid(`There is no endpoint ${JSON.stringify(unknown.slice(0, 64))}.`);
    if (expiresAt !== undefined) {
      if (!Number.isInteger(expiresAt) || expiresAt > LATEST_EXPIRY || expiresAt <= this.options.clock.now()) {
        throw invalid('The expiry must be in the future, in whole milliseconds since 1970.');
      }
    }
    if (budget && (budget.amount < 0n || budget.amount > toMsat(MAX_MONEY) || !RENEWALS.includes(budget.renewal))) {
      throw invalid(`A budget is between 0 and 21 million bitcoin, and its renewal one of ${RENEWALS.join(', ')}.`);
    }
  }

  #change<T>(failure: string, change: () => Promise<T>): Promise<T> {
    const done = this.#latestChange.then(change).catch((cause) => {
      if (cause instanceof LeydenError) throw cause;
      throw new LeydenError('storageFailed', `${failure} ${messageOf(cause)}`, { cause });
    });
    this.#latestChange = done.catch(() => {});
    return done;
  }

  async #add(name: string, file: KeyFile): Promise<void> {
    await this.files.write(name, file);
    this.#hold(name, file);
  }

  #hold(name: string, { key, ...rights }: KeyFile): void {
    const id = keyId(key);
    this.#byId.set(id, { secret: key, grant: { id, name, ...rights } });
  }

  async #load(): Promise<void> {
    const found: { name: string; id: string; file: KeyFile }[] = [];
    for (const name of await this.files.names()) {
      try {
        checkName(name);
        const file = await this.files.read(name);
        if (await this.files.isExposed(name)) this.#warn(name, 'is open to other users. Set its mode to 0600.');
        if (this.#unknownAmong(file.permissions)) this.#warn(name, 'names an endpoint that does not exist.');
        found.push({ name, id: keyId(file.key), file });
      } catch (error) {
        this.#warn(name, `is not used. ${messageOf(error)}`);
      }
    }
    for (const { name, id, file } of found) {
      // Neither may win: revoking that one would bring the other to life at the next start.
      const twin = found.find((other) => other.id === id && other.name !== name);
      if (twin) this.#warn(name, `is not used, because "${twin.name}" holds the same key. Delete one of them.`);
      else this.#hold(name, file);
    }
  }

  /** Leaves the operator a way in: at the first start, and at any other that finds no key to make keys with. */
  async #provideAdmin(): Promise<void> {
    const { folder, clock, log } = this.options;
    const lonePath = join(folder, 'api_key');
    const loneFile = await readFile(lonePath).catch(unlessMissing);
    const lone = loneFile && parseLoneKey(loneFile);
    const hasAdmin = this.list().some((key) => allows(key, EVERYTHING) && !key.budget && !hasExpired(key, clock.now()));
    if (!hasAdmin && !(await this.files.isTaken(ADMIN))) {
      const isFirstStart = (await this.files.names()).length === 0;
      await this.#add(ADMIN, { key: (isFirstStart && lone) || randomBytes(KEY_LENGTH), permissions: [EVERYTHING] });
      log('info', `A key with every permission was written to ${this.files.pathOf(ADMIN)}.`);
    }
    // Also finishes a move that a crash cut short.
    if (lone && this.#byId.has(keyId(lone))) await rm(lonePath);
    else if (lone) log('warn', `${lonePath} is not used, because there are keys in api_keys. Delete it.`);
    else if (loneFile) log('warn', `${lonePath} is not used, because it holds neither 32 bytes nor 64 hex digits.`);
  }

  #warn(name: string, problem: string): void {
    this.options.log('warn', `The API key ${JSON.stringify(this.files.pathOf(name))} ${problem}`);
  }
}
