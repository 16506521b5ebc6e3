import type { NetworkChoice } from '../../wallet/app-api.ts';
import { Button } from '../components/button.tsx';
import { Heading } from '../components/heading.tsx';
import { Jar } from '../components/jar.tsx';
import { Link } from '../components/link.tsx';
import { Notice } from '../components/notice.tsx';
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
        <p className="lead">Lightning in a jar.</p>
        <p className="soft">A whole Lightning node, right in this browser. Its keys never leave your device.</p>
      </div>
      <div className="stack tight">
        <Notice tone="problem">{create.problem}</Notice>
        <Button look="primary" busy={create.busy} onClick={() => create.run()} data-testid="create-wallet">
          Create a wallet
        </Button>
        <Link to="/restore" className="button secondary">
          Restore from a recovery phrase
        </Link>
        <p className="hint footnote">
          {describeChoice(choice)}{' '}
          <Link to="/network" className="text-link">
            Change network
          </Link>
        </p>
      </div>
    </main>
  );
}
