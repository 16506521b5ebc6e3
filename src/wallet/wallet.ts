import { scriptToAddress } from '../bitcoin/address.ts';
import { NETWORKS, type Network, type NetworkName } from '../bitcoin/networks.ts';
import { loadCrypto } from '../crypto/index.ts';
import type { LightningNode } from '../node/api.ts';
import { Changes } from '../node/changes.ts';
import { resolveConfig } from '../node/config.ts';
import { openNode } from '../node/open-node.ts';
import { msat } from '../values/amounts.ts';
import { LeydenError, messageOf, present } from '../values/errors.ts';
import { labelControls } from './activity/label-controls.ts';
import type { PaymentWanted, Wallet, WalletOptions } from './api.ts';
import { Approvals } from './approvals.ts';
import { Backup } from './backup/backup.ts';
import { balancesOf } from './balances.ts';
import { Checkout } from './checkout.ts';
import { closingFundsOf } from './closing-funds.ts';
import { History } from './history.ts';
import { checkAddress, ProviderLink } from './liquidity/provider.ts';
import { trustingProvider } from './liquidity/trust.ts';
import { loginRoot } from './lnurl/login.ts';
import { Notes } from './notes.ts';
import { runConnectedApps } from './nwc/on-demand.ts';
import type { ExtendedKey } from './onchain/bip32.ts';
import { onchainControls } from './onchain/controls.ts';
import { checkedFeerate, estimateFeerate } from './onchain/feerates.ts';
import { OnchainWallet } from './onchain/onchain-wallet.ts';
import { seedOf } from './phrase.ts';
import { writeBitcoinUri } from './requests/bitcoin-uri.ts';
import { reusableOffer } from './reusable-offer.ts';

export type * from './api.ts';

interface Parts {
  readonly node: LightningNode;
  readonly onchain: OnchainWallet;
  readonly backup: Backup;
  readonly notes: Notes;
  readonly loginRoot: ExtendedKey;
  readonly changes: Changes;
  readonly onChange: () => void;
}

/** Many calls in one turn become one, made after the code that made them has finished. */
function onceAfterBurst(action: () => void): () => void {
  let due = false;
  return () => {
    if (due) return;
    due = true;
    queueMicrotask(() => {
      due = false;
      action();
    });
  };
}

/** Throws `invalidArgument` for a name that is not a network's. */
export function networkNamed(name: NetworkName): Network {
  if (Object.hasOwn(NETWORKS, name)) return NETWORKS[name];
  throw new LeydenError('invalidArgument', `The network is one of ${Object.keys(NETWORKS).join(', ')}.`);
}

/**
 * Opens the wallet of a phrase, or creates it in an empty store. It resolves from storage alone, and catches up with
 * the chain and its peers afterwards. Nothing else may write to the store, and no other copy of the wallet may run.
 *
 * Rejects with `invalidPhrase` or `wrongNetwork` if the store holds another wallet, and with `newerVersion` or
 * `storageDamaged` if it cannot be read.
 */
export async function openWallet(options: WalletOptions): Promise<Wallet> {
  const { chain, dial, environment, snapshots, config } = options;
  const network = networkNamed(options.network);
  const seed = seedOf(options.phrase);
  await loadCrypto();
  const backup = await Backup.load({ ...options, seed, server: options.backup });
  const { store } = backup;
  const notes = await Notes.load(store);
  if (options.provider) checkAddress(options.provider);
  let wallet: Wallet | undefined;
  const changes = new Changes(environment);
  const onChange = onceAfterBurst(changes.announce);
  const onchain = await OnchainWallet.open({ seed, network, store, chain, environment, onChange });
  try {
    const node = await openNode({
      network: network.name,
      seed,
      store,
      chain,
      replica: backup.isNeeded ? backup : undefined,
      funds: onchain,
      approveChannel: trustingProvider(() => wallet?.provider.chosen()?.nodeId, options.approveChannel),
      dial,
      environment,
      snapshots,
      config,
      dnsProofs: options.dnsProofs,
      tower: options.tower,
      phantomSeed: options.phantomSeed,
      liquidityService: options.liquidityService,
    });
    wallet = assemble({ ...options, store }, network, {
      backup,
      node,
      onchain,
      notes,
      loginRoot: loginRoot(seed),
      changes,
      onChange,
    });
    return wallet;
  } catch (error) {
    await onchain.stop();
    await backup.stop();
    throw error;
  }
}

function assemble(options: WalletOptions, network: Network, parts: Parts): Wallet {
  const { store, chain, environment, http, dialRelay, onEvent } = options;
  const { node, onchain, backup, notes, changes, onChange } = parts;
  const estimate = () => estimateFeerate(chain, network.name);
  const history = new History(node, onchain, notes, network);
  const balances = () => balancesOf(node.channels(), closingFundsOf(node, onchain), onchain);
  const receiveAddress = () =>
    present(scriptToAddress(onchain.receiveScript(), network), 'the address of our own script');
  const currentOffer = reusableOffer(store, node);
  const delay = resolveConfig(options.config).counterpartyDelay;
  const provider = new ProviderLink({ node, network: network.name, clock: environment.clock, delay }, options.provider);
  const approvals = new Approvals(environment);
  const checkout = new Checkout(
    {
      ...parts,
      network: network.name,
      estimateFeerate: estimate,
      environment,
      http,
      names: options.names?.(node),
      balances,
      // A withdrawal's review shows no fee for a channel.
      requestPayment: (wanted) => requestPayment({ ...wanted, maxChannelFee: msat(0) }),
    },
    approvals,
  );
  const connected = runConnectedApps({
    wallet: { network: network.name, node, balances, activityItem: (id) => history.item(id) },
    store,
    notes,
    environment,
    dialRelay,
    onChange,
  });
  let search: Wallet['searchActivity'] | undefined;
  let stopping: Promise<void> | undefined;

  function requireRunning(): void {
    if (!stopping) return;
    const { state, problem } = backup.status();
    const sentence = state === 'replaced' ? problem : undefined;
    throw new LeydenError('stopped', sentence ?? 'This wallet has been stopped. Open it again to use it.');
  }

  async function requestPayment({ amount, description = '', expirySeconds, maxChannelFee }: PaymentWanted = {}) {
    requireRunning();
    const created = await provider.invoice({ amount, description, expirySeconds }, maxChannelFee);
    requireRunning();
    if (description !== '') await notes.describe(created.paymentId, description, created.expiresAt);
    return { ...created, uri: writeBitcoinUri(receiveAddress(), created.invoice, amount) };
  }

  function followCloses(): void {
    notes
      .follow(node.claimableBalances)
      .catch((error: unknown) => environment.log('warn', `A note on a channel was not saved: ${messageOf(error)}`));
  }

  function stopParts(): Promise<void> {
    if (stopping) return stopping;
    // Together, since an app's request may be waiting for the node.
    const appsStopped = connected.stop();
    stopping = node.stop().finally(() => appsStopped.then(() => onchain.stop()));
    stopping = stopping.finally(() => backup.stop());
    return stopping;
  }

  function followBackup(): void {
    if (backup.status().state === 'replaced') {
      stopParts().catch((error: unknown) =>
        environment.log('warn', `The wallet did not stop cleanly: ${messageOf(error)}`),
      );
    }
    onChange();
  }

  node.onChange(() => {
    followCloses();
    onChange();
  });
  node.handleEvents(async (event) => {
    await notes.hear(event, environment.clock.now());
    if (event.kind === 'channelClosed') {
      followCloses();
      onChange();
    }
    await connected.hear(event);
    await onEvent?.(event);
  });
  backup.onChange(followBackup);
  backup.start();

  return {
    network: network.name,
    node,
    apps: connected.apps,
    backup: backup.controls,
    provider,
    onchain: onchainControls({ onchain, chain, network, approvals, requireRunning, item: (id) => history.item(id) }),
    labels: labelControls(notes.labels, onchain.frozen, history, requireRunning, onChange),
    status() {
      const [ofChain, ofNode, ofCoins] = [chain.status(), node.status(), onchain.status()];
      return {
        connected: ofChain.connected,
        synced: ofNode.synced && ofCoins.synced,
        height: ofNode.height,
        tipHeight: ofChain.tip?.height,
        chainProblem: ofChain.problem ?? ofChain.warning,
        storageProblem: ofNode.storageProblem ?? ofCoins.storageProblem,
      };
    },
    balances,

    receiveAddress,
    requestPayment,
    async reusableOffer() {
      requireRunning();
      return currentOffer();
    },
    async createRefund({ description = '', ...terms }) {
      requireRunning();
      return node.createRefund({ ...terms, description });
    },

    async review(text, options) {
      requireRunning();
      return checkout.review(text, options);
    },
    async send(reviewId) {
      requireRunning();
      const outcome = await checkout.send(reviewId);
      return typeof outcome === 'string'
        ? present(await history.item(outcome), 'the payment that was just made')
        : outcome;
    },

    async openChannel({ url, ...request }) {
      requireRunning();
      const feerate = request.feerate === undefined ? await estimate() : checkedFeerate(request.feerate);
      if (url !== undefined) await node.connect(request.nodeId, url);
      return node.openChannel({ ...request, feerate });
    },
    closeChannel: (channelId) => node.closeChannel(channelId),
    forceCloseChannel: (channelId, options) => node.forceCloseChannel(channelId, options),
    openBy: () => node.openBy(),
    closingFunds: () => closingFundsOf(node, onchain),
    closedChannels: () => notes.closedChannels(),

    activity: (page) => history.page(page),
    activityItem: (id) => history.item(id),
    async searchActivity(query, page) {
      const { activitySearch } = await import('./activity/search.ts');
      search ??= activitySearch(history, notes.labels, store);
      return search(query, page);
    },

    onChange: (listener) => changes.listen(listener),
    stop() {
      const stopped = stopParts();
      changes.stop();
      return stopped;
    },
  };
}
