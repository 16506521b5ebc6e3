import type { Lock, Secret, Vault } from '../../node/ports/vault.ts';
import { LeydenError } from '../../values/errors.ts';

const MIN_PASSWORD_LENGTH = 8;
const PASSKEY_SECRET_LENGTH = 32;

/**
 * One wallet's vault, and whether its user is here. Once read, the phrase stays in memory even while the safe is shut,
 * as the node's keys do: a node without them could neither settle a payment nor punish a cheat.
 */
export class Safe {
  #lock: Lock;
  #phrase: string | undefined;
  #isShut = true;

  /** `undefined` if the vault has no phrase. One without a lock is opened at once. */
  static async of(vault: Vault): Promise<Safe | undefined> {
    const lock = await vault.lock();
    if (!lock) return undefined;
    const safe = new Safe(vault, lock);
    if (lock.kind === 'none') await safe.open({ kind: 'none' });
    return safe;
  }

  private constructor(
    private readonly vault: Vault,
    lock: Lock,
  ) {
    this.#lock = lock;
  }

  get lock(): Lock {
    return this.#lock;
  }

  get isShut(): boolean {
    return this.#isShut;
  }

  /** For the node alone, which may run behind a shut safe. Absent until the safe has been opened once. */
  get phraseForNode(): string | undefined {
    return this.#phrase;
  }

  /** For whatever the user asks for. */
  phrase(): string {
    if (this.#isShut || this.#phrase === undefined) {
      throw new LeydenError('unauthorized', 'The wallet is locked. Unlock it first.');
    }
    return this.#phrase;
  }

  shut(): void {
    this.#isShut = this.#lock.kind !== 'none';
  }

  async open(secret: Secret): Promise<void> {
    this.#phrase = await this.vault.read(secret);
    this.#isShut = false;
  }

  async openWithPhrase(phrase: string): Promise<void> {
    await this.#relock(phrase, { kind: 'none' });
  }

  /** The phrase, for someone who has just shown the secret again. */
  prove(secret: Secret): Promise<string> {
    return this.vault.read(secret);
  }

  async change(present: Secret, next: Secret): Promise<void> {
    if (next.kind === 'password' && [...next.password].length < MIN_PASSWORD_LENGTH) {
      throw new LeydenError('invalidArgument', `A password needs at least ${MIN_PASSWORD_LENGTH} characters.`);
    }
    if (next.kind === 'passkey' && (next.secret.length !== PASSKEY_SECRET_LENGTH || next.credentialId.length === 0)) {
      throw new LeydenError('invalidArgument', 'That passkey gave no secret to encrypt with. Use a password.');
    }
    await this.#relock(await this.prove(present), next);
  }

  async #relock(phrase: string, secret: Secret): Promise<void> {
    await this.vault.relock(phrase, secret);
    this.#phrase = phrase;
    this.#lock =
      secret.kind === 'passkey' ? { kind: 'passkey', credentialId: secret.credentialId } : { kind: secret.kind };
    if (secret.kind === 'none') this.#isShut = false;
  }
}
