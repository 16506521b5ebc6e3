/** The app's IndexedDB databases. People's wallets are stored under these names: never change them. */
import { deleteDB } from 'idb';
import type { NetworkName } from '../../bitcoin/networks.ts';
import { openIndexedDbStore } from '../storage/indexeddb.ts';
import { PhraseVault } from './phrase-vault.ts';

export const openPreferences = () => openIndexedDbStore('leyden-preferences');

export function storageOf(realm: NetworkName | 'sandbox') {
  const [vault, store] =
    realm === 'sandbox' ? ['leyden-vault', 'leyden-regtest'] : [`leyden-vault-${realm}`, `leyden-store-${realm}`];
  return {
    vault: new PhraseVault(vault),
    openStore: () => openIndexedDbStore(store),
    deleteStore: () => deleteDB(store),
  };
}
