import { addressToScript } from '../bitcoin/address.ts';
import { NETWORKS } from '../bitcoin/networks.ts';
import type { HintHop } from '../lightning/routing/hints.ts';
import type { ChannelDetails } from '../node/api.ts';
import { sat, toMsat } from '../values/amounts.ts';
import { LeydenError } from '../values/errors.ts';
import type { Wallet } from '../wallet/wallet.ts';
import type { RegtestChain } from './chain/regtest-chain.ts';
import { FORWARDING, NEXT_NODE, type SandboxNodes } from './nodes.ts';
import { EVERY_MOMENT, until } from './waiting.ts';

/** Near the limit of 2^24 sat that applies without `option_support_large_channel`. */
const CAPACITY = sat(16_000_000);
/** Half on each side, so that payments flow both ways. */
const PUSH = toMsat(sat(CAPACITY / 2n));
/** What a node must hold on chain at set-up: a channel, and plenty for fees. */
const COINS_NEEDED = sat(2n * CAPACITY);
const FAUCET_AMOUNT = sat(100_000_000);

type Link = readonly [funder: Wallet, peer: Wallet];

/** As its funder knows it. The peer may also remember one whose opening a crash cut short. */
function channelOf([funder, peer]: Link): ChannelDetails | undefined {
  return funder.node
    .channels()
    .find((each) => each.nodeId === peer.node.nodeId && each.isFunder && each.isPublic && each.state !== 'closing');
}

/** The chain, and the line of channels hub → router → shop on it. */
export class SandboxNetwork {
  readonly #wallets: readonly Wallet[];
  readonly #links: readonly Link[];

  constructor(
    readonly chain: RegtestChain,
    readonly nodes: SandboxNodes,
  ) {
    const { hub, router, shop } = nodes;
    this.#wallets = [hub, router, shop];
    this.#links = [
      [hub, router],
      [router, shop],
    ];
  }

  /**
   * Resolves once both channels can carry payments, and all three nodes know it. Each step looks at what is already
   * there, so this finishes an interrupted set-up, replaces a channel that was closed, and otherwise mines nothing.
   */
  async setUp(): Promise<void> {
    await this.#nodesCaughtUp();
    await Promise.all(this.#links.map(([funder, peer]) => funder.node.connect(peer.node.nodeId, NEXT_NODE)));
    const missing = this.#links.filter((link) => !channelOf(link));
    if (missing.length > 0) await this.#fundNodes();
    await Promise.all(
      missing.map(([funder, peer]) =>
        funder.openChannel({ nodeId: peer.node.nodeId, amount: CAPACITY, push: PUSH, announce: true }),
      ),
    );
    await this.#confirmChannels();
    await this.#until('its channels to open', () => this.#links.every((link) => this.#isUsable(link)));
    await until([EVERY_MOMENT], 'its channels to be announced', () => this.#links.every((link) => this.#isKnown(link)));
  }

  /** Resolves to the new height, once all three nodes have processed it. */
  async mine(blocks: number): Promise<number> {
    const { height } = this.chain.mine(blocks);
    await this.#nodesCaughtUp();
    return height;
  }

  /** The channel between two neighbours, as a hop that leaves `from`. Throws `notReady` if it is closed. */
  hop(from: Wallet, to: Wallet): HintHop {
    const shortChannelId = (channelOf([from, to]) ?? channelOf([to, from]))?.shortChannelId;
    if (shortChannelId === undefined) {
      throw new LeydenError('notReady', 'A channel of the sandbox has closed. Restart the sandbox to replace it.');
    }
    return { nodeId: from.node.nodeId, shortChannelId, ...FORWARDING };
  }

  async #fundNodes(): Promise<void> {
    const poor = this.#wallets.filter((wallet) => wallet.balances().onchainConfirmed < COINS_NEEDED);
    if (poor.length === 0) return;
    for (const wallet of poor.filter((each) => each.balances().onchainUnconfirmed < COINS_NEEDED)) {
      this.chain.faucet(addressToScript(wallet.receiveAddress(), NETWORKS.regtest), FAUCET_AMOUNT);
    }
    await this.mine(1);
    await this.#until("the faucet's coins", () =>
      poor.every((each) => each.balances().onchainConfirmed >= COINS_NEEDED),
    );
  }

  async #confirmChannels(): Promise<void> {
    const channels = this.#links.flatMap((link) => channelOf(link) ?? []);
    const fundings = channels.filter(({ state }) => state === 'opening').map(({ funding }) => funding.txid);
    await this.#until('the funding of its channels', () => fundings.every((txid) => this.chain.transaction(txid)));
    // Each end of a channel has its own idea of how deep is deep enough.
    const blocksNeeded = this.#wallets
      .flatMap(({ node }) => node.channels())
      .filter(({ funding }) => fundings.includes(funding.txid))
      .map(({ confirmations, confirmationsRequired }) => confirmationsRequired - confirmations);
    await this.mine(Math.max(0, ...blocksNeeded));
  }

  #isUsable(link: Link): boolean {
    const channelId = channelOf(link)?.channelId;
    return link.every(({ node }) => node.channels().some((each) => each.channelId === channelId && each.isUsable));
  }

  /** Whether every node's graph has the channel, enabled in both directions. */
  #isKnown(link: Link): boolean {
    const id = channelOf(link)?.shortChannelId;
    if (id === undefined) return false;
    return this.#wallets.every(({ node }) => node.graph.channel(id)?.ends.every(({ policy }) => policy?.enabled));
  }

  async #nodesCaughtUp(): Promise<void> {
    const { height } = this.chain.tip;
    await this.#until('its nodes to follow the chain', () =>
      this.#wallets.map((wallet) => wallet.status()).every((status) => status.synced && status.height >= height),
    );
  }

  #until(what: string, condition: () => boolean): Promise<true> {
    return until([this.chain, ...this.#wallets], what, condition);
  }
}
