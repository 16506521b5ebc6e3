import { LeydenError } from '../../values/errors.ts';
import type { Secret } from '../app-api.ts';
import { readPhrase } from '../phrase.ts';
import type { App } from './app.ts';
import type { Safe } from './safe.ts';
import { stakesOf } from './stakes.ts';

/** All that takes the user's secret or their copy of the phrase: locking, seeing the phrase, and deleting. */
export class Custody {
  constructor(private readonly app: App) {}

  checkPhrase(copy: string): Promise<void> {
    return this.app.move(async () => {
      const { running } = this.app;
      if (copy !== this.app.phrase()) {
        throw new LeydenError('invalidPhrase', 'That is the phrase of another wallet. Write this one’s down again.');
      }
      await this.app.preferences.setPhraseChecked(this.app.chosen().network, true);
      this.app.enter({ phase: 'open', running, isPhraseChecked: true });
    });
  }

  /** At once, rather than in its turn: a move may be waiting for a server. */
  lock(): void {
    this.app.safe?.shut();
    if (this.app.safe?.isShut) this.app.publish();
  }

  unlock(open: (safe: Safe) => Promise<void>): Promise<void> {
    return this.app.move(async () => {
      await open(this.app.presentSafe());
      if (this.app.current.phase === 'starting') await this.app.open();
      else this.app.publish();
    });
  }

  changeLock(present: Secret, next: Secret): Promise<void> {
    return this.app.move(async () => {
      // A secret can be forgotten, and then the user's copy is the only way in.
      if (!this.app.unlocked().isPhraseChecked && next.kind !== 'none') {
        throw new LeydenError(
          'notReady',
          'Write down the recovery phrase, and check your copy, before setting a lock.',
        );
      }
      await this.app.presentSafe().change(present, next);
      this.app.publish();
    });
  }

  recoveryPhrase(secret: Secret): Promise<string> {
    return this.app.move(async () => {
      this.app.unlocked();
      return this.app.presentSafe().prove(secret);
    });
  }

  delete(secret: Secret, copy: string | undefined): Promise<void> {
    return this.app.move(async () => {
      const { running } = this.app;
      const phrase = await this.app.presentSafe().prove(secret);
      const { hasPaymentInFlight, mayHoldMoney } = stakesOf(running.view());
      if (hasPaymentInFlight) throw new LeydenError('notReady', 'A payment is in flight. Wait until it ends.');
      if (mayHoldMoney && (copy === undefined || readPhrase(copy) !== phrase)) {
        throw new LeydenError('invalidPhrase', 'This wallet may hold money. To delete it, type its recovery phrase.');
      }
      await this.app.stopAndEnter({ phase: 'starting' });
      try {
        // The phrase goes last, so that a crash never leaves a store that nothing can open.
        await this.app.storage().deleteStore();
        await this.app.storage().vault.erase();
        this.app.forgetSafe();
      } finally {
        await this.app.open();
      }
    });
  }
}
