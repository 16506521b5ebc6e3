// `npx tsx e2e/stored/record-profile.ts NAME`
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { dumpProfile, knownKey, openPage, PASSKEY, PASSWORD, PROFILES } from './browser.ts';
import { PHRASE } from './unpack.ts';

const [name] = process.argv.slice(2);
if (!name) throw new Error('Give the profile a name, such as the version.');

crypto.subtle.generateKey = knownKey;
const { api, close } = await openPage();
for (const [network, lock] of [['testnet'], ['mainnet', PASSKEY], ['signet', PASSWORD]]) {
  await api.chooseNetwork({
    network,
    servers: { electrum: [`wss://${network}.example/`], doh: 'https://dns.example/' },
  });
  if (network === 'mainnet') await api.acceptMainnetRisk();
  await api.restoreWallet(PHRASE);
  if (lock) await api.changeLock({ kind: 'none' }, lock);
}
await api.saveContact({ name: 'Zoë', request: 'zoe@example.com' });
await api.saveContact({ name: 'Al', request: 'al@example.com' });
await api.choosePriceSource({ url: 'https://prices.example/', currency: 'EUR' });
await close();

mkdirSync(PROFILES, { recursive: true });
writeFileSync(join(PROFILES, `${name}.json`), await dumpProfile(), { flag: 'wx' });
