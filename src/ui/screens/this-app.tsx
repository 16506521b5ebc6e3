import { type ReactNode, useState } from 'react';
import { Button } from '../components/button.tsx';
import { Notice } from '../components/notice.tsx';
import { SaveLog } from '../components/save-log.tsx';
import { Screen } from '../components/screen.tsx';
import { UpdateOffer } from '../components/update-offer.tsx';
import { t } from '../languages/words.ts';
import { installPrompt } from '../state/install-prompt.ts';
import { hrefOf } from '../state/router.ts';
import { checkForUpdate, update } from '../state/update.ts';
import { useAction } from '../state/use-action.ts';

export default function ThisApp() {
  const { title, installing, links, update, log } = t.install;
  return (
    <Screen title={title} parent="/settings">
      <Part title={installing.title}>
        <Installing />
      </Part>
      <Part title={update.version(APP_VERSION)}>
        <Updating />
      </Part>
      {'registerProtocolHandler' in navigator && (
        <Part title={links.title}>
          <p className="hint">{links.story}</p>
          {['bitcoin', 'web+lightning'].map((scheme) => (
            <Button key={scheme} onClick={() => navigator.registerProtocolHandler(scheme, hrefOf('/link/%s'))}>
              {links.open(`${scheme}:`)}
            </Button>
          ))}
        </Part>
      )}
      <Part title={log.title}>
        <p className="hint">{log.story}</p>
        <SaveLog />
      </Part>
    </Screen>
  );
}

function Part({ title, children }: { title: string; children: ReactNode }) {
  return (
    <section className="card stack tight">
      <h2>{title}</h2>
      {children}
    </section>
  );
}

/** An iPad says that it is a Mac. */
const isIos = () => /iPhone|iPad|Macintosh/.test(navigator.userAgent) && navigator.maxTouchPoints > 0;

function Installing() {
  const words = t.install.installing;
  const offer = installPrompt.use();
  const install = useAction(() => offer?.prompt().finally(() => installPrompt.set(undefined)));
  if (matchMedia('(display-mode: standalone)').matches) return <Notice tone="done">{words.done}</Notice>;
  if (isIos()) {
    return (
      <>
        <ol className="install-steps">
          {words.iosSteps.map((step) => (
            <li key={step}>{step}</li>
          ))}
        </ol>
        <Notice tone="caution">{words.iosStorage}</Notice>
      </>
    );
  }
  return (
    <>
      <p className="hint">
        {words.story} {!offer && words.byMenu}
      </p>
      <Notice tone="problem">{install.problem}</Notice>
      {offer && (
        <Button look="primary" busy={install.busy} onClick={() => install.run()} data-testid="install">
          {words.install}
        </Button>
      )}
    </>
  );
}

function Updating() {
  const words = t.install.update;
  const [isLatest, setIsLatest] = useState(false);
  const check = useAction(async () => {
    setIsLatest(false);
    setIsLatest(!(await checkForUpdate()));
  });
  if (update.use() !== 'none') return <UpdateOffer />;
  return (
    <>
      <Notice tone="problem">{check.problem && words.notChecked}</Notice>
      <Notice tone="done">{isLatest && words.latest}</Notice>
      <Button busy={check.busy} onClick={() => check.run()} data-testid="update-check">
        {words.check}
      </Button>
    </>
  );
}
