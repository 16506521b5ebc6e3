/** Which networks this browser has wallets on, and which one to open. Call these while holding the lock. */
import { LeydenError } from '../../values/errors.ts';
import type { NetworkChoice, NetworkOptions, Realm } from '../app-api.ts';
import { askHost } from './host.ts';
import type { Platform } from './platform.ts';
import type { Preferences } from './preferences.ts';
import { areSameServers } from './servers.ts';

const hasPhrase = async (platform: Platform, realm: Realm): Promise<boolean> =>
  (await platform.storageOf(realm).vault.lock()) !== undefined;

export async function storedNetworks(
  platform: Platform,
  preferences: Preferences,
): Promise<Pick<NetworkOptions, 'saved' | 'wallets'>> {
  const { saved } = await preferences.read();
  const realms = ['sandbox' as const, ...saved.map(({ network }) => network)];
  // A phrase that cannot be read is still a wallet.
  const hasWallet = await Promise.all(realms.map((realm) => hasPhrase(platform, realm).catch(() => true)));
  return { saved, wallets: realms.filter((_, index) => hasWallet[index]) };
}

/** For a browser in which nothing was chosen yet. This alone makes a start wait for a server. */
export async function proposeNetwork(platform: Platform): Promise<NetworkChoice | undefined> {
  // A sandbox wallet may be older than the preferences.
  if (await hasPhrase(platform, 'sandbox')) return { network: 'sandbox' };
  const host = await askHost(platform);
  if (host.kind === 'plain') return undefined;
  return host.kind === 'sandbox' ? { network: 'sandbox' } : { network: host.network, servers: host.servers };
}

/** Anyone may switch to a locked wallet, but not point it at other servers for when its owner unlocks it. */
export async function protectServers(
  platform: Platform,
  preferences: Preferences,
  choice: NetworkChoice,
): Promise<void> {
  if (choice.network === 'sandbox') return;
  const before = (await preferences.read()).saved.find(({ network }) => network === choice.network);
  if (!before || areSameServers(before.servers, choice.servers)) return;
  const lock = await platform.storageOf(choice.network).vault.lock();
  if (lock && lock.kind !== 'none') {
    throw new LeydenError(
      'forbidden',
      'That wallet is locked. Open it with its servers as they were, then change them.',
    );
  }
}
