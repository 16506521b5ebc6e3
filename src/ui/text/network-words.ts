import type { NetworkChoice, Realm, WalletView } from '../../wallet/app-api.ts';
import { t } from '../languages/words.ts';

interface RealmWords {
  readonly name: string;
  readonly note: string;
  readonly addressHint: string;
}

const notReal = (name: string) => `A ${name} address. Never send real bitcoin to it.`;

/** In the order in which they are offered. */
export const REALMS: Readonly<Record<Realm, RealmWords>> = {
  sandbox: { name: 'Sandbox', note: 'Play money, on this site alone', addressHint: notReal('sandbox') },
  signet: { name: 'Signet', note: 'Test coins, with steady blocks', addressHint: notReal('signet') },
  testnet: { name: 'Testnet 4', note: 'Test coins, mined by anyone', addressHint: notReal('testnet') },
  mainnet: {
    name: 'Mainnet',
    note: 'Real bitcoin, at your own risk',
    addressHint: 'Send only bitcoin to this address.',
  },
  regtest: { name: 'Regtest', note: 'A private chain that you run', addressHint: notReal('regtest') },
};

export const realmOf = ({ sandbox, network }: WalletView): Realm => (sandbox ? 'sandbox' : network);

/** Says what the money is, and who will see the wallet's addresses. */
export function describeChoice(choice: NetworkChoice): string {
  if (choice.network === 'sandbox') return t.home.welcome.sandbox;
  const hosts = [...new Set(choice.servers.electrum.map((url) => new URL(url).host))];
  const describe = choice.network === 'mainnet' ? t.home.welcome.real : t.home.welcome.test;
  return describe(t.settings.realms[choice.network].name, hosts.join(', '));
}
