import { LeydenError, messageOf } from '../../values/errors.ts';
import type { NodeId } from '../../values/ids.ts';
import { encode, text } from '../../wire/codec.ts';
import { nodeId } from '../../wire/fields.ts';
import { decodeStored, record } from '../../wire/record.ts';
import type { PushActions } from '../app-api.ts';
import type { Feature, FeatureContext } from './feature.ts';

const PLACE = { namespace: 'app/push', key: 'webhook' };
const storedHook = record({ provider: [0, nodeId], endpoint: [2, text], url: [4, text] });
/** The same on every device, so that the one that has taken the wallet over replaces the other's webhook. */
const APP_NAME = 'Leyden';

interface Hook {
  readonly provider: NodeId;
  readonly endpoint: string;
  readonly url: string;
}

/** Notifications. The view is the push endpoint that the chosen provider wakes, which may be another browser's. */
export async function startPush(context: FeatureContext): Promise<Feature<PushActions, string | undefined>> {
  const { wallet, store, platform, choice, changed, onStop } = context;
  const { provider, node } = wallet;
  const stored = await store.get(PLACE.namespace, PLACE.key);
  let hook: Hook | undefined = stored && decodeStored(storedHook, stored, 'setting for notifications');
  const current = () => (hook?.provider === provider.chosen()?.nodeId ? hook : undefined);
  const findServer = async () =>
    (await import('./push-server.ts')).findPushServer(platform, choice.network === 'sandbox');
  const warn = (error: unknown) => platform.environment.log('warn', `The webhook was not updated: ${messageOf(error)}`);

  async function remember(next: Hook | undefined): Promise<void> {
    await store.commit([{ ...PLACE, value: next && encode(storedHook, next) }]);
    hook = next;
    changed();
  }

  // A provider may forget the webhook of a wallet without channels after a week, so each start tells it again.
  const stopWaiting = wallet.onChange(() => {
    const due = current();
    if (!due || !node.peers().some((peer) => peer.nodeId === due.provider && peer.connected)) return;
    stopWaiting();
    provider.setWebhook(APP_NAME, due.url).catch(warn);
  });
  onStop(stopWaiting);

  return {
    actions: {
      pushKey: async () => (await findServer())?.key(),
      async turnOnPush(subscription) {
        const chosen = provider.chosen();
        if (!chosen) throw new LeydenError('notReady', 'Notifications come from a provider. Choose one first.');
        const server = await findServer();
        if (!server) throw new LeydenError('notReady', 'This site has no server for notifications.');
        const url = await server.webhookFor(chosen.nodeId, subscription);
        await provider.setWebhook(APP_NAME, url);
        stopWaiting();
        await remember({ provider: chosen.nodeId, endpoint: subscription.endpoint, url });
      },
      async turnOffPush() {
        const wasSet = current() !== undefined;
        await remember(undefined);
        if (wasSet) await provider.removeWebhook(APP_NAME).catch(warn);
      },
    },
    view: () => current()?.endpoint,
  };
}
