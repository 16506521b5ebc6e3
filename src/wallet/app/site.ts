import type { NetworkName } from '../../bitcoin/networks.ts';
import type { Dial } from '../../node/ports/sockets.ts';
import type { Store } from '../../node/ports/store.ts';
import { LeydenError } from '../../values/errors.ts';
import type { WalletOptions } from '../api.ts';
import type { NetworkChoice, Servers } from '../app-api.ts';
import { nameResolver } from '../names/resolver.ts';
import type { Platform, StartedChain } from './platform.ts';
import { SandboxClient } from './sandbox-client.ts';
import { SandboxLink, type SandboxListener } from './sandbox-link.ts';

/** The wallet's ways out to one network. */
export interface Site {
  readonly ports: Pick<WalletOptions, 'network' | 'dial' | 'snapshots' | 'tower' | 'names'> & {
    readonly chain: StartedChain;
  };
  readonly sandbox?: { readonly client: SandboxClient; readonly link: SandboxLink };
}

/** Starts to connect, and waits for no server. The caller stops the chain. */
export async function openSite(
  platform: Platform,
  choice: NetworkChoice,
  store: Store,
  listener: SandboxListener,
): Promise<Site> {
  if (choice.network === 'sandbox') return sandboxSite(platform, store, listener);
  return chosenSite(platform, choice.network, choice.servers, store);
}

function chosenSite(platform: Platform, network: NetworkName, servers: Servers, store: Store): Site {
  const { electrum, gateway, snapshots, doh, tower } = servers;
  return {
    ports: {
      network,
      dial: gateway ? platform.dialThrough(gateway) : withoutGateway(platform.dial),
      snapshots: snapshots ? platform.snapshotsAt(snapshots) : undefined,
      tower: tower ? platform.towerAt?.(tower) : undefined,
      names: () => nameResolver({ network, environment: platform.environment, dohUrl: doh }),
      chain: platform.startChain(store, network, electrum),
    },
  };
}

function withoutGateway(dial: Dial): Dial {
  return async (url) => {
    if (!url.startsWith('tcp:')) return dial(url);
    throw new LeydenError(
      'connectionFailed',
      'A browser needs a gateway to reach a node at host:port. Set one under Settings, Network.',
    );
  };
}

async function sandboxSite(platform: Platform, store: Store, listener: SandboxListener): Promise<Site> {
  const { environment, dial, pageUrl } = platform;
  const network = 'regtest';
  const client = new SandboxClient(platform.fetch);
  const link = await SandboxLink.load(store, client, listener);
  const dohUrl = `${pageUrl}dns-query`;
  return {
    ports: {
      network,
      dial,
      snapshots: platform.snapshotsAt(`${pageUrl}gossip/snapshot`),
      tower: platform.towerAt?.(`${pageUrl}tower`),
      names: () => nameResolver({ network, environment, dohUrl, testRoot: () => client.dnsRoot() }),
      chain: platform.startChain(store, network, () => link.electrumUrl()),
    },
    sandbox: { client, link },
  };
}
