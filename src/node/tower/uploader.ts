import { publicKey } from '../../crypto/index.ts';
import { deriveKey } from '../../lightning/keys/node-keys.ts';
import { revocationSecret, revokedCount } from '../../lightning/keys/revocations.ts';
import { closingOf } from '../../lightning/monitor/facts.ts';
import type { ChannelMonitor } from '../../lightning/monitor/state.ts';
import { justiceKit } from '../../lightning/tower/justice-kit.ts';
import { NONCE_BYTES, type SealedKit, sealKit } from '../../lightning/tower/sealing.ts';
import { fundingOutput } from '../../lightning/transactions/funding.ts';
import { concatBytes, fromUtf8 } from '../../values/bytes.ts';
import { LeydenError, messageOf, present } from '../../values/errors.ts';
import type { ChannelId } from '../../values/ids.ts';
import type { Changes } from '../changes.ts';
import type { ChainMonitor } from '../monitors/chain-monitor.ts';
import { retryDelayMs } from '../peers/back-off.ts';
import type { Cancel } from '../ports/environment.ts';
import type { Watch } from '../ports/watch.ts';
import type { Watchtower } from '../ports/watchtower.ts';
import type { Services } from '../services.ts';
import type { TowerStatus } from './api.ts';
import { RevokedStates } from './revoked-states.ts';

/** Long enough for the payment that revoked a state to finish first, and short enough to beat a closing tab. */
const QUIET_MS = 300;

/** An upload ends at either limit. With the largest kit on top, it stays within the 80 KiB that a tower reads. */
const BATCH_BYTES = 48 * 1024;
const BATCH_STATES = 256;

/**
 * Keeps a watchtower supplied. A payment's own commit only notes the state that it revoked; the signing and the upload
 * come later, and nothing waits for them. The tower says how far it has got, so an upload writes nothing here.
 */
export class TowerUploader {
  /** For each channel, the commitment number that the tower last said it expects. */
  readonly #expected = new Map<ChannelId, number>();
  #problem: string | undefined;
  #failures = 0;
  /** Set from the moment that a pass is due until it has ended. */
  #cancel: Cancel | undefined;

  private constructor(
    private readonly services: Services,
    private readonly tower: Watchtower,
    private readonly monitors: ChainMonitor,
    private readonly states: RevokedStates,
    private readonly changes: Changes,
  ) {}

  static async load(services: Services, tower: Watchtower, monitors: ChainMonitor, changes: Changes) {
    const states = await RevokedStates.load(services.journal, monitors.monitors.values());
    return new TowerUploader(services, tower, monitors, states, changes);
  }

  /** The monitors, as the channels must reach them for revocations to be noticed. */
  get watch(): Watch {
    const { monitors } = this;
    return {
      watchChannel: (setup) => monitors.watchChannel(setup),
      takeEvents: () => monitors.takeEvents(),
      onEvents: (listener) => monitors.onEvents(listener),
      updateChannel: (channelId, update) => {
        const before = monitors.monitors.get(channelId);
        const status = monitors.updateChannel(channelId, update);
        if (before && update.id > before.updateId && this.states.keep(before, update)) {
          this.services.journal.release(() => this.#schedule(QUIET_MS));
        }
        return status;
      },
    };
  }

  /** Returns the function that stops it. */
  resume(): Cancel {
    this.#schedule(QUIET_MS);
    return () => this.#cancel?.();
  }

  status(): TowerStatus {
    const partlyCovered = this.#exposed()
      .map(({ channelId }) => channelId)
      .filter((id) => this.states.keptSince(id) > 0);
    if (this.#behind().length === 0) return { state: 'current', partlyCovered };
    return { state: this.#problem ? 'failing' : 'uploading', problem: this.#problem, partlyCovered };
  }

  /** A channel can be cheated on until its closing transaction is in a block. */
  #exposed(): ChannelMonitor[] {
    return [...this.monitors.monitors.values()].filter((monitor) => !closingOf(monitor));
  }

  #behind(): ChannelMonitor[] {
    return this.#exposed().filter(
      ({ channelId, revocations }) => (this.#expected.get(channelId) ?? 0) < revokedCount(revocations),
    );
  }

  #schedule(delayMs: number): void {
    if (this.services.journal.isStopped || this.#behind().length === 0) return;
    this.#cancel ??= this.services.environment.clock.after(delayMs, () => void this.#pass());
  }

  /** One upload for each channel, so that one which is far behind or refused holds up no other. */
  async #pass(): Promise<void> {
    const { environment, journal } = this.services;
    let problem: string | undefined;
    for (const monitor of this.#behind()) {
      try {
        await this.#upload(monitor);
      } catch (error) {
        problem = messageOf(error);
      }
      if (journal.isStopped) return;
    }
    if (problem && problem !== this.#problem) environment.log('warn', `The watchtower is not up to date. ${problem}`);
    this.#problem = problem;
    this.#failures = problem ? this.#failures + 1 : 0;
    this.#cancel = undefined;
    this.#schedule(problem ? retryDelayMs(this.#failures - 1, environment.entropy) : QUIET_MS);
    this.changes.announce();
  }

  async #upload(monitor: ChannelMonitor): Promise<void> {
    const { channelId, keysId, funding } = monitor;
    const token = deriveKey(
      this.services.keys.channelsKey,
      'watchtower',
      concatBytes(keysId, fromUtf8(this.tower.url)),
    );
    const channel = { token, funding: funding.outpoint, script: fundingOutput(funding).script };
    const from = this.#expected.get(channelId) ?? (await this.tower.upload({ ...channel, from: 0, to: 0, kits: [] }));
    this.#expected.set(channelId, from);
    const { to, kits } = await this.#batch(monitor, from);
    if (to === from || this.services.journal.isStopped) return;
    const expected = await this.tower.upload({ ...channel, from, to, kits });
    this.#expected.set(channelId, expected);
    // As a failure, so that a tower which forgets on purpose cannot keep us signing without a pause.
    if (expected < to)
      throw new LeydenError('serverRefused', 'The watchtower has lost states. They are being sent again.');
  }

  async #batch(monitor: ChannelMonitor, from: number): Promise<{ to: number; kits: SealedKit[] }> {
    const { signer, environment } = this.services;
    const end = Math.min(from + BATCH_STATES, revokedCount(monitor.revocations));
    const kits: SealedKit[] = [];
    let number = from;
    for (let size = 0; number < end && size < BATCH_BYTES; number++) {
      const ledger = await this.states.ledger(monitor.channelId, number);
      if (!ledger) continue;
      const secret = present(revocationSecret(monitor.revocations, number), 'the secret of a revoked commitment');
      const kit = justiceKit(
        monitor,
        { number, point: publicKey(secret), ledger },
        secret,
        signer.channel(monitor.keysId),
      );
      if (kit.ladders.length === 0) continue;
      const sealed = sealKit(kit, environment.entropy(NONCE_BYTES));
      kits.push(sealed);
      size += sealed.sealed.length;
    }
    return { to: number, kits };
  }
}
