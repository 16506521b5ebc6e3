import { cryptoBackendName } from '../../crypto/index.ts';
import { OFTEN_OFFLINE } from '../../node/config.ts';
import type { Cancel } from '../../node/ports/environment.ts';
import { LeydenError, messageOf } from '../../values/errors.ts';
import type { NodeId } from '../../values/ids.ts';
import type { Wallet } from '../api.ts';
import type { SandboxActions, WalletActions, WalletView } from '../app-api.ts';
import { nameResolver } from '../names/resolver.ts';
import { openWallet } from '../wallet.ts';
import type { Platform } from './platform.ts';
import { SandboxClient } from './sandbox-client.ts';
import { SandboxLink } from './sandbox-link.ts';
import { TopUp } from './top-up.ts';

/** While a connection is down, the sandbox is asked this often where it has gone. */
const LOOK_AGAIN_MS = 1500;

export interface RunningWallet {
  view(): WalletView;
  readonly actions: WalletActions & SandboxActions;
  /** Once this resolves, nothing more is written, and the store is closed. */
  stop(): Promise<void>;
}

export interface WalletListener {
  changed(): void;
  sandboxReset(): void;
}

/** Opens the stored wallet without waiting for any server. The caller holds the lock. */
export async function runWallet(platform: Platform, phrase: string, listener: WalletListener): Promise<RunningWallet> {
  const { environment, dial, snapshots, dohUrl, http } = platform;
  const cleanUps: (() => void | Promise<void>)[] = [];
  async function stop(): Promise<void> {
    for (const cleanUp of cleanUps.splice(0).reverse()) {
      try {
        await cleanUp();
      } catch (error) {
        // The store must be closed whatever else went wrong: another tab may be about to write.
        environment.log('error', `The wallet did not stop cleanly: ${messageOf(error)}`);
      }
    }
  }

  try {
    const store = await platform.openStore();
    cleanUps.push(() => store.close());
    const client = new SandboxClient(platform.fetch);
    const link = await SandboxLink.load(store, client, { moved: listener.changed, reset: listener.sandboxReset });
    const chain = platform.startChain(store, () => link.electrumUrl());
    cleanUps.push(() => chain.stop());
    const wallet = await openWallet({
      phrase,
      network: 'regtest',
      store,
      chain,
      dial,
      environment,
      snapshots,
      names: () => nameResolver({ network: 'regtest', environment, dohUrl, testRoot: () => client.dnsRoot() }),
      http,
      config: OFTEN_OFFLINE,
    });
    cleanUps.push(() => wallet.stop(), wallet.onChange(listener.changed), followSandbox(platform, wallet, link));
    const topUp = new TopUp({ wallet, store, client, link, environment, onProgress: listener.changed });
    cleanUps.push(() => topUp.stop());
    await topUp.resume();

    return {
      view: () => viewOf(wallet, link, topUp),
      actions: { ...walletActions(wallet, topUp), ...sandboxActions(wallet, client, topUp) },
      stop,
    };
  } catch (error) {
    await stop();
    throw error;
  }
}

/** Finds the sandbox again after it restarts, sooner than a back-off would, and wherever it now listens. */
function followSandbox({ environment }: Platform, wallet: Wallet, link: SandboxLink): Cancel {
  const { node } = wallet;
  const missesHub = () =>
    node.channels().some(({ nodeId }) => nodeId === link.lastKnown?.hubId) &&
    !node.peers().some(({ nodeId, connected }) => nodeId === link.lastKnown?.hubId && connected);
  async function look(): Promise<void> {
    if (wallet.status().connected && !missesHub()) return;
    const { hubId, hubUrl } = await link.refresh();
    if (wallet.status().synced && missesHub()) await node.connect(hubId, hubUrl);
  }
  let cancel: Cancel;
  const schedule = () => {
    cancel = environment.clock.after(LOOK_AGAIN_MS, () => {
      schedule();
      look().catch((error: unknown) => environment.log('debug', messageOf(error)));
    });
  };
  schedule();
  return () => cancel();
}

function walletActions(wallet: Wallet, topUp: TopUp): WalletActions {
  return {
    requestPayment: (request) => topUp.idle().then(() => wallet.requestPayment(request)),
    reusableOffer: () => topUp.idle().then(() => wallet.reusableOffer()),
    createRefund: (refund) => topUp.idle().then(() => wallet.createRefund(refund)),
    review: (text, options) => topUp.idle().then(() => wallet.review(text, options)),
    send: (reviewId) => topUp.idle().then(() => wallet.send(reviewId)),
    closeChannel: (channelId) => topUp.idle().then(() => wallet.closeChannel(channelId)),
    forceCloseChannel: (channelId) => wallet.forceCloseChannel(channelId),
    async openChannel({ nodeId, url, amount }) {
      await wallet.openChannel({ nodeId: readNodeId(nodeId), url: url.trim(), amount });
    },
    activity: (page) => wallet.activity(page),
    activityItem: (id) => wallet.activityItem(id),
  };
}

function readNodeId(typed: string): NodeId {
  const id = typed.trim().toLowerCase();
  if (/^0[23][0-9a-f]{64}$/.test(id)) return id as NodeId;
  throw new LeydenError(
    'invalidKey',
    'A node id is 66 hexadecimal characters that begin with 02 or 03. Copy it again.',
  );
}

function sandboxActions(wallet: Wallet, client: SandboxClient, topUp: TopUp): SandboxActions {
  return {
    topUp: () => topUp.run(),
    mine: (blocks) => client.mine(blocks),
    faucet: (amount) => client.faucet(wallet.receiveAddress(), amount),
    shopInvoice: (amount) => client.invoice(amount, 'Order from the sandbox shop'),
    shopCodes: () => client.shopCodes(),
    async shopPay(request, amount) {
      if (await client.pay(request, amount)) return;
      throw new LeydenError('noRoute', 'The shop could not pay this wallet. Top up first, or ask for less.');
    },
  };
}

function viewOf(wallet: Wallet, { lastKnown }: SandboxLink, topUp: TopUp): WalletView {
  return {
    network: wallet.network,
    nodeId: wallet.node.nodeId,
    cryptoBackend: cryptoBackendName(),
    status: wallet.status(),
    balances: wallet.balances(),
    address: wallet.receiveAddress(),
    channels: wallet.node.channels(),
    closingFunds: wallet.closingFunds(),
    closedChannels: wallet.closedChannels(),
    peers: wallet.node.peers(),
    sandbox: { hub: lastKnown && { nodeId: lastKnown.hubId, url: lastKnown.hubUrl }, topUp: topUp.progress },
  };
}
