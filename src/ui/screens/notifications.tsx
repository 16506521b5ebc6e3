import { useEffect, useState } from 'react';
import { Button } from '../components/button.tsx';
import { Link } from '../components/link.tsx';
import { Loading } from '../components/loading.tsx';
import { Notice } from '../components/notice.tsx';
import { Screen } from '../components/screen.tsx';
import { Standing } from '../components/standing.tsx';
import { t } from '../languages/words.ts';
import { canPush, subscribe, subscribedEndpoint, unsubscribe } from '../state/push.ts';
import { useAction } from '../state/use-action.ts';
import { type Answer, useLiveAnswer, useWallet } from '../state/wallet.ts';
import { api } from '../state/worker.ts';
import { problemText } from '../text/problem-text.ts';

export default function Notifications() {
  return (
    <Screen title={t.install.push.title} parent="/settings">
      {canPush() ? (
        <Switch />
      ) : (
        <>
          <State isOn={false} />
          <Notice tone="caution">{t.install.push.unable}</Notice>
        </>
      )}
    </Screen>
  );
}

function State({ isOn }: { isOn: boolean }) {
  const { areOn, story } = t.install.push;
  return <Standing icon="bell" tone={isOn ? 'good' : undefined} title={isOn ? areOn : t.common.off} meaning={story} />;
}

function Switch() {
  const { pushEndpoint } = useWallet();
  const here = useLiveAnswer(subscribedEndpoint);
  const turnOff = useAction(async () => {
    await unsubscribe();
    await api.turnOffPush();
  });
  if (!here.loaded) return <Loading />;
  const isOn = pushEndpoint !== undefined && pushEndpoint === here.value;
  return (
    <>
      <State isOn={isOn} />
      <Notice tone="problem">{turnOff.problem}</Notice>
      {isOn ? (
        <Button busy={turnOff.busy} onClick={() => turnOff.run()} data-testid="push-off">
          {t.install.push.turnOff}
        </Button>
      ) : (
        <TurnOn />
      )}
    </>
  );
}

function TurnOn() {
  const { provider } = useWallet();
  const [{ loaded, value: key, problem }, setKey] = useState<Answer<string>>({ loaded: false });
  useEffect(() => {
    api.pushKey().then(
      (value) => setKey({ loaded: true, value }),
      (error: unknown) => setKey({ loaded: true, problem: problemText(error) }),
    );
  }, []);
  const turnOn = useAction(async (serverKey: string) => api.turnOnPush(await subscribe(serverKey)));

  if (!loaded) return <Loading />;
  if (problem) return <Notice tone="problem">{problem}</Notice>;
  if (!key) return <Notice tone="caution">{t.install.push.notSent}</Notice>;
  if (!provider) {
    return (
      <Link to="/settings/provider" className="button primary">
        {t.install.push.providerFirst}
      </Link>
    );
  }
  return (
    <>
      <Notice tone="problem">{turnOn.problem}</Notice>
      <Button look="primary" busy={turnOn.busy} onClick={() => turnOn.run(key)} data-testid="push-on">
        {t.install.push.turnOn}
      </Button>
    </>
  );
}
