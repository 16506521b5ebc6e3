/** The browser's side of notifications, which only the page can ask for. */
import { messageOf, present } from '../../values/errors.ts';
import type { BrowserSubscription } from '../../wallet/app-api.ts';
import { t } from '../languages/words.ts';
import { Refusal } from '../text/problem-text.ts';

export const canPush = (): boolean => 'serviceWorker' in navigator && 'PushManager' in self && 'Notification' in self;

/** Not `serviceWorker.ready`, which never settles where the worker could not be installed. */
const pushManager = async () => (await navigator.serviceWorker.getRegistration())?.pushManager;

export const subscribedEndpoint = async (): Promise<string | undefined> =>
  (await (await pushManager())?.getSubscription())?.endpoint;

export async function unsubscribe(): Promise<void> {
  await (await (await pushManager())?.getSubscription())?.unsubscribe();
}

/** Call it straight from a tap: Safari asks for permission at no other time. */
export async function subscribe(key: string): Promise<BrowserSubscription> {
  if ((await Notification.requestPermission()) !== 'granted') {
    throw new Refusal('forbidden', t.install.push.notAllowed);
  }
  const manager = await pushManager();
  if (!manager) throw new Refusal('notReady', t.install.push.notInstalled);
  const attempt = () => manager.subscribe({ userVisibleOnly: true, applicationServerKey: key });
  const subscription = await attempt()
    .catch(async (error: unknown) => {
      // There is one for another key: the server's has changed.
      if (!(error instanceof DOMException && error.name === 'InvalidStateError')) throw error;
      await unsubscribe();
      return attempt();
    })
    .catch((cause: unknown) => {
      throw new Refusal('connectionFailed', t.install.push.serviceFailed(messageOf(cause)), { cause });
    });
  const { p256dh, auth } = subscription.toJSON().keys ?? {};
  return {
    endpoint: subscription.endpoint,
    keys: { p256dh: present(p256dh, "the browser's key"), auth: present(auth, "the browser's secret") },
  };
}
