import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { loadProfile, openPage, PASSKEY, PASSWORD, PROFILES } from './browser.ts';
import { PHRASE } from './unpack.ts';

test.each(readdirSync(PROFILES))(
  'the browser profile %s opens each wallet, with its lock and settings',
  async (file) => {
    onTestFinished(await loadProfile(readFileSync(join(PROFILES, file), 'utf8')));
    const page = await openPage();
    onTestFinished(page.close);
    const { api } = page;
    expect(page.state).toMatchObject({ phase: 'locked', lock: { kind: 'password' } });
    await api.unlock(PASSWORD);
    expect(page.state.wallet).toMatchObject({
      network: 'signet',
      nodeId: '03cab819b47fc0ce9f5515674504f362f5e74066634e7ee1be0bd46c3ed890eaa4',
      isPhraseChecked: true,
      price: { source: { url: 'https://prices.example/', currency: 'EUR' } },
    });
    expect(await api.contacts()).toEqual([
      { name: 'Zoë', request: 'zoe@example.com' },
      { name: 'Al', request: 'al@example.com' },
    ]);

    const { saved } = await api.networkOptions();
    expect(saved).toEqual(
      ['testnet', 'mainnet', 'signet'].map((network) => ({
        network,
        servers: { electrum: [`wss://${network}.example/`], doh: 'https://dns.example/' },
      })),
    );
    await api.chooseNetwork(saved[0]);
    expect(await api.recoveryPhrase({ kind: 'none' })).toBe(PHRASE);
    await api.chooseNetwork(saved[1]);
    expect(page.state).toMatchObject({ phase: 'locked', lock: { credentialId: PASSKEY.credentialId } });
    await api.unlock(PASSKEY);
    expect(page.state.wallet.network).toBe('mainnet');
  },
);
