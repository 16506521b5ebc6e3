import type { Log } from '../../node/ports/environment.ts';
import { hasCode, LeydenError, present } from '../../values/errors.ts';
import { isMarkedAsDamaged } from '../../wire/record.ts';
import type { LocalLog } from './local-log.ts';
import type { Head } from './records.ts';
import { isBloated, type Position, type RemoteCopy } from './remote-copy.ts';
import { holdsChannels } from './scope.ts';
import { standingOf } from './standing.ts';

/** The server holds something that only the user may decide to overwrite. */
export class Impasse extends Error {}

/** What the server was last seen to hold. */
interface Sighting {
  readonly version: number;
  readonly head?: Head;
  /** Whether the log can be appended to it. */
  readonly isOurs: boolean;
}

/**
 * Brings the server level with the local log, one call at a time. It remembers nothing of the server across a start or
 * a failure, but reads the head again: that settles a lost reply, a put that arrives late and a rollback alike.
 */
export class Uploader {
  /** The last entry that the server has been seen to hold since the start. */
  copied: number | undefined;
  /** See `Replica.onLapse`. */
  onLapse = async (): Promise<void> => {};
  #seen: Sighting | undefined;
  /** The version of a head that could not be appended to. If it is still there, the server has lost something. */
  #brokenAt: number | undefined;
  #mayOverwrite = false;
  #hasSeenDamage = false;
  #isStopped = false;

  constructor(
    private readonly log: LocalLog,
    private readonly remote: RemoteCopy,
    private readonly report: Log,
  ) {}

  /** Makes the next `confirm` ask the server. Not during another call. */
  doubt(): void {
    this.#seen = undefined;
  }

  allowOverwrite(): void {
    this.#mayOverwrite = true;
  }

  stop(): void {
    this.#isStopped = true;
  }

  /** Rejects if the server is away, and with an `Impasse`. */
  async confirm(): Promise<'sole' | 'replaced'> {
    if (this.#seen) return 'sole';
    await this.log.storeLease();
    const { head, version } = await this.remote.readHead();
    this.#checkRunning();
    const standing = head && standingOf(head, this.log.lease, this.log.from(head.sequence));
    if (standing === 'ahead') return 'replaced';
    const isForeign = standing === 'unrelated' || (!head && version > 0);
    if (isForeign && !this.#mayOverwrite && this.log.mode === 'on') {
      if (!head) throw new Impasse('The backup on the server cannot be read. Overwrite it, or turn backup off.');
      // With no channel here, this is most likely a phrase that was opened when it should have been restored.
      if (!(await holdsChannels(this.log.store))) return 'replaced';
      throw new Impasse(
        'The server holds a backup of this phrase that was made apart from the channels here. ' +
          'Make sure that no other device uses it; then overwrite it, or turn backup off.',
      );
    }
    if (standing !== 'ours' && this.copied !== undefined) {
      this.report('warn', 'The backup server has lost what it was given, and is sent the whole wallet again.');
    }
    this.copied = standing === 'ours' ? head?.sequence : undefined;
    if (standing !== 'ours' && this.log.mode === 'on') await this.onLapse();
    if (!isForeign || this.log.mode === 'on') this.#seen = { head, version, isOurs: standing === 'ours' };
    return 'sole';
  }

  /** After `confirm`. Calls `onCopied` as soon as `copied` has moved, which is before any tidying. */
  async upload(onCopied: () => void): Promise<void> {
    if (!this.#seen) return;
    const { head, version, isOurs } = this.#seen;
    const entries = head && isOurs ? this.log.from(head.sequence + 1) : [];
    const last = entries.at(-1);
    const isSound = head && isOurs && !head.isStale && version !== this.#brokenAt;
    if (!isSound || entries.some(({ writes }) => !writes)) return this.#rewrite(onCopied);
    if (isBloated(head) && !(await this.#isDamagedHere())) return this.#rewrite(onCopied);
    try {
      const writes = entries.flatMap((entry) => entry.writes ?? []);
      this.#arrived(last ? await this.remote.append({ head, version }, writes, last) : { head, version });
    } catch (error) {
      if (hasCode(error, 'backupConflict') || hasCode(error, 'backupDamaged')) this.#brokenAt = version;
      throw error;
    }
    onCopied();
  }

  /** After `confirm`. Warns whoever restores the backup that the wallet has gone on without it. */
  async markStale(): Promise<void> {
    const { head, version = 0 } = this.#seen ?? {};
    if (head && !head.isStale) await this.remote.amend({ head, version }, { isStale: true });
    this.#checkRunning();
    this.doubt();
    await this.log.changeMode(['leaving'], 'off');
  }

  /** If so, the server has the only sound copy of a record, and tidying would replace it. */
  async #isDamagedHere(): Promise<boolean> {
    this.#hasSeenDamage ||= (await this.log.snapshot()).writes.some(({ value }) => value && isMarkedAsDamaged(value));
    return this.#hasSeenDamage;
  }

  async #rewrite(onCopied: () => void): Promise<void> {
    let { head, version } = present(this.#seen, "the server's head");
    // Uploads that were cut short must not use up the room that this one needs.
    if (head) ({ version } = await this.remote.sweep({ head, version }));
    this.#checkRunning();
    const { writes, last } = await this.log.snapshot();
    const position = await this.remote.rewrite(version, this.log.lease, writes, last);
    this.#arrived(position);
    onCopied();
    this.#arrived(await this.remote.sweep(position));
  }

  #arrived({ head, version }: Position): void {
    this.#checkRunning();
    this.#seen = { head, version, isOurs: true };
    this.#brokenAt = undefined;
    this.#mayOverwrite = false;
    this.copied = head.sequence;
    this.log.copiedUpTo(head.sequence);
  }

  /** The store may have been closed, or given to another wallet, while the server was answering. */
  #checkRunning(): void {
    if (this.#isStopped) throw new LeydenError('stopped', 'The backup has stopped.');
  }
}
