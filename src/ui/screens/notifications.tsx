import { useEffect, useState } from 'react';
import { messageOf } from '../../values/errors.ts';
import { Button } from '../components/button.tsx';
import { Link } from '../components/link.tsx';
import { Notice } from '../components/notice.tsx';
import { Screen } from '../components/screen.tsx';
import { canPush, subscribe, subscribedEndpoint, unsubscribe } from '../state/push.ts';
import { useAction } from '../state/use-action.ts';
import { type Answer, useLiveAnswer, useWallet } from '../state/wallet.ts';
import { api } from '../state/worker.ts';

export default function Notifications() {
  return (
    <Screen title="Notifications" parent="/settings">
      <p className="hint">
        A closed wallet cannot take a payment. Your provider can hold one for a moment and send a notification, so that
        you open Leyden in time. It never shows an amount.
      </p>
      {canPush() ? (
        <Switch />
      ) : (
        <Notice tone="caution">
          This browser cannot show notifications. On an iPhone, add Leyden to the Home Screen and open it from there.
        </Notice>
      )}
    </Screen>
  );
}

function Switch() {
  const { pushEndpoint } = useWallet();
  const here = useLiveAnswer(subscribedEndpoint);
  const turnOff = useAction(async () => {
    await unsubscribe();
    await api.turnOffPush();
  });
  if (!here.loaded) return null;
  if (pushEndpoint === undefined || pushEndpoint !== here.value) return <TurnOn />;
  return (
    <>
      <Notice tone="done">Notifications are on in this browser.</Notice>
      <Notice tone="problem">{turnOff.problem}</Notice>
      <Button busy={turnOff.busy} onClick={() => turnOff.run()} data-testid="push-off">
        Turn off
      </Button>
    </>
  );
}

function TurnOn() {
  const { provider } = useWallet();
  const [{ loaded, value: key, problem }, setKey] = useState<Answer<string>>({ loaded: false });
  useEffect(() => {
    api.pushKey().then(
      (value) => setKey({ loaded: true, value }),
      (error: unknown) => setKey({ loaded: true, problem: messageOf(error) }),
    );
  }, []);
  const turnOn = useAction(async (serverKey: string) => api.turnOnPush(await subscribe(serverKey)));

  if (!loaded) return null;
  if (problem) return <Notice tone="problem">{problem}</Notice>;
  if (!key) return <Notice tone="caution">This site does not send notifications. Keep Leyden open to be paid.</Notice>;
  if (!provider) {
    return (
      <Link to="/settings/provider" className="button primary">
        Choose a provider first
      </Link>
    );
  }
  return (
    <>
      <Notice tone="problem">{turnOn.problem}</Notice>
      <Button look="primary" busy={turnOn.busy} onClick={() => turnOn.run(key)} data-testid="push-on">
        Turn on notifications
      </Button>
    </>
  );
}
