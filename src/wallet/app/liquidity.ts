import { hasCode, LeydenError } from '../../values/errors.ts';
import { encode, text } from '../../wire/codec.ts';
import { nodeId } from '../../wire/fields.ts';
import { decodeStored, record } from '../../wire/record.ts';
import type { LiquidityActions } from '../app-api.ts';
import type { ProviderAddress } from '../liquidity/api.ts';
import type { Feature, FeatureContext } from './feature.ts';
import { PROVIDER } from './moved-records.ts';
import type { Site } from './site.ts';
import { readPeer } from './wallet-actions.ts';

const PLACE = { namespace: PROVIDER, key: 'provider' };
const storedProvider = record({ nodeId: [0, nodeId], url: [2, text] });
const JIT_CHANNELS = 2;

interface Liquidity extends Feature<LiquidityActions, ProviderAddress | undefined> {
  /** Resolves once it can be told whether a payment needs a new channel, and from whom. */
  ready(): Promise<void>;
}

/** The liquidity provider, which is the view: the hub in the sandbox, and elsewhere the one that the user chose. */
export async function startLiquidity(
  { wallet, store, changed, onStop }: FeatureContext,
  sandbox: Site['sandbox'],
  idle: () => Promise<void>,
): Promise<Liquidity> {
  const { provider, node } = wallet;
  if (sandbox) {
    // The hub's address is known only once the sandbox has answered, and changes when that restarts.
    const followHub = () => {
      const known = sandbox.link.lastKnown;
      if (known && known.hubUrl !== provider.chosen()?.url) provider.choose({ nodeId: known.hubId, url: known.hubUrl });
    };
    followHub();
    onStop(sandbox.link.onMoved(followHub));
  } else {
    const stored = await store.get(PLACE.namespace, PLACE.key);
    if (stored) provider.choose(decodeStored(storedProvider, stored, 'choice of provider'));
  }

  async function ready(): Promise<void> {
    await idle();
    // If the sandbox is away, the wallet goes on without a provider.
    if (sandbox && !sandbox.link.lastKnown) await sandbox.link.refresh().catch(() => {});
  }

  async function checkSellsChannels({ nodeId, url }: ProviderAddress): Promise<void> {
    await node.connect(nodeId, url);
    try {
      if ((await node.askProvider(nodeId, 'lsps0.list_protocols', {})).protocols.includes(JIT_CHANNELS)) return;
    } catch (error) {
      if (!hasCode(error, 'peerUnreachable') && !hasCode(error, 'serverRefused')) throw error;
    }
    throw new LeydenError('serverRefused', 'That node does not offer just-in-time channels (LSPS2). Choose another.');
  }

  return {
    actions: {
      async chooseProvider(typed) {
        if (sandbox) throw new LeydenError('wrongNetwork', 'In the sandbox the provider is always the hub.');
        const address = typed && readPeer(typed.nodeId.trim(), typed.url.trim());
        if (address) await checkSellsChannels(address);
        await store.commit([{ ...PLACE, value: address && encode(storedProvider, address) }]);
        provider.choose(address);
        changed();
      },
      channelPrice: (amount) => ready().then(() => provider.quote(amount)),
      orderLimits: () => provider.orderLimits(),
      orderChannel: (room) => provider.orderChannel(room),
    },
    view: () => provider.chosen(),
    ready,
  };
}
