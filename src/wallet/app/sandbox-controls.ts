import type { Cancel } from '../../node/ports/environment.ts';
import { LeydenError, messageOf } from '../../values/errors.ts';
import type { Wallet } from '../api.ts';
import type { SandboxActions, SandboxView } from '../app-api.ts';
import type { Feature, FeatureContext } from './feature.ts';
import type { Platform } from './platform.ts';
import type { SandboxLink } from './sandbox-link.ts';
import type { Site } from './site.ts';
import { TopUp } from './top-up.ts';

/** While a connection is down, the sandbox is asked this often where it has gone. */
const LOOK_AGAIN_MS = 1500;

interface SandboxControls extends Feature<SandboxActions, SandboxView | undefined> {
  /** Resolves once no top-up is running. */
  idle(): Promise<void>;
}

const refuse = () => Promise.reject(new LeydenError('wrongNetwork', 'That can be done in the sandbox only.'));

const OUTSIDE_THE_SANDBOX: SandboxControls = {
  actions: { topUp: refuse, mine: refuse, faucet: refuse, shopInvoice: refuse, shopCodes: refuse, shopPay: refuse },
  view: () => undefined,
  idle: async () => {},
};

/** Play money, mining and the shop. */
export async function startSandboxControls(
  context: FeatureContext,
  sandbox: Site['sandbox'],
): Promise<SandboxControls> {
  if (!sandbox) return OUTSIDE_THE_SANDBOX;
  const { platform, wallet, store, changed, onStop } = context;
  const { client, link } = sandbox;
  onStop(followSandbox(platform, wallet, link));
  const topUp = new TopUp({ wallet, store, client, link, environment: platform.environment, onProgress: changed });
  onStop(() => topUp.stop());
  await topUp.resume();
  return {
    actions: {
      topUp: () => topUp.run(),
      mine: (blocks) => client.mine(blocks),
      faucet: (amount) => client.faucet(wallet.receiveAddress(), amount),
      shopInvoice: (amount) => client.invoice(amount, 'Order from the sandbox shop'),
      shopCodes: () => client.shopCodes(),
      async shopPay(request, amount) {
        if (await client.pay(request, amount)) return;
        throw new LeydenError(
          'noRoute',
          'The shop could not pay this wallet. Ask for another amount, or top up first.',
        );
      },
    },
    view() {
      const { lastKnown } = link;
      return { hub: lastKnown && { nodeId: lastKnown.hubId, url: lastKnown.hubUrl }, topUp: topUp.progress };
    },
    idle: () => topUp.idle(),
  };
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
