import { LeydenError } from '../../values/errors.ts';
import type { NetworkChoice, NetworkOptions } from '../app-api.ts';
import type { App } from './app.ts';
import { askHost } from './host.ts';
import { protectServers, storedNetworks } from './network-choice.ts';
import { readServers } from './servers.ts';

/** Moves this tab from one network's wallet, or one set of servers, to another. */
export class NetworkSwitch {
  constructor(private readonly app: App) {}

  async options(): Promise<NetworkOptions> {
    const [host, stored] = await Promise.all([
      askHost(this.app.platform),
      this.app.move(async () => {
        this.app.requireLock();
        return {
          current: this.app.choice?.network,
          ...(await storedNetworks(this.app.platform, this.app.preferences)),
        };
      }),
    ]);
    return { host, ...stored };
  }

  choose(typed: NetworkChoice): Promise<void> {
    return this.app.move(async () => {
      this.app.requireLock();
      const { pageUrl } = this.app.platform;
      const choice = typed.network === 'sandbox' ? typed : { ...typed, servers: readServers(typed.servers, pageUrl) };
      const isUnlocked = choice.network === this.app.choice?.network && !this.app.safe?.isShut;
      if (!isUnlocked) await protectServers(this.app.platform, this.app.preferences, choice);
      await this.app.preferences.choose(choice);
      if (choice.network !== this.app.choice?.network) this.app.forgetSafe();
      await this.app.stopAndEnter({ phase: 'starting' });
      await this.app.open();
    });
  }

  acceptMainnetRisk(): Promise<void> {
    return this.app.move(async () => {
      if (this.app.current.phase !== 'mainnetWarning') throw new LeydenError('notReady', 'Choose mainnet first.');
      await this.app.preferences.choose(this.app.chosen());
      await this.app.preferences.acceptMainnetRisk();
      await this.app.open();
    });
  }
}
