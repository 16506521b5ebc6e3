import type { NetworkChoice, Realm, WalletView } from '../../wallet/app-api.ts';
import { t } from '../languages/words.ts';

export const realmOf = ({ sandbox, network }: WalletView): Realm => (sandbox ? 'sandbox' : network);

/** Says what the money is, and who will see the wallet's addresses. */
export function describeChoice(choice: NetworkChoice): string {
  if (choice.network === 'sandbox') return t.home.welcome.sandbox;
  const hosts = [...new Set(choice.servers.electrum.map((url) => new URL(url).host))];
  const describe = choice.network === 'mainnet' ? t.home.welcome.real : t.home.welcome.test;
  return describe(t.settings.realms[choice.network].name, hosts.join(', '));
}
