import type { NetworkChoice } from '../../wallet/app-api.ts';
import { Button } from '../components/button.tsx';
import { Heading } from '../components/heading.tsx';
import { Jar } from '../components/jar.tsx';
import { LanguageField } from '../components/language-field.tsx';
import { Link } from '../components/link.tsx';
import { Notice } from '../components/notice.tsx';
import { t } from '../languages/words.ts';
import { enterWallet } from '../state/enter-wallet.ts';
import { useAction } from '../state/use-action.ts';
import { api } from '../state/worker.ts';
import { describeChoice } from '../text/network-words.ts';

export function Welcome({ choice }: { choice: NetworkChoice }) {
  const create = useAction(() => api.createWallet().then(enterWallet));
  return (
    <main className="cover">
      <div className="cover-story">
        <div className="cover-art">
          <Jar charge={0.75} />
        </div>
        <Heading>Leyden</Heading>
        <p className="lead">{t.home.welcome.lead}</p>
        <p className="soft">{t.home.welcome.what}</p>
      </div>
      <div className="stack tight">
        <Notice tone="problem">{create.problem}</Notice>
        <Button look="primary" busy={create.busy} onClick={() => create.run()} data-testid="create-wallet">
          {t.home.welcome.create}
        </Button>
        <Link to="/restore" className="button secondary">
          {t.home.welcome.restore}
        </Link>
        <p className="hint footnote">
          {describeChoice(choice)}{' '}
          <Link to="/network" className="text-link">
            {t.home.welcome.changeNetwork}
          </Link>
        </p>
        <LanguageField compact />
      </div>
    </main>
  );
}
