import { t } from '../languages/words.ts';
import { useAction } from '../state/use-action.ts';
import { useWallet } from '../state/wallet.ts';
import { api } from '../state/worker.ts';
import { formatNumber } from '../text/format.ts';
import { Button } from './button.tsx';
import { Notice } from './notice.tsx';

/** For wherever something waits on the chain. Only in the sandbox, where no block comes unless someone mines it. */
export function MineButton({ blocks = 1 }: { blocks?: number }) {
  const mine = useAction(() => api.mine(blocks));
  if (!useWallet().sandbox) return null;
  return (
    <>
      <Button icon="flask" busy={mine.busy} onClick={() => mine.run()}>
        {blocks === 1 ? t.settings.sandbox.mineABlock : t.settings.sandbox.mineBlocks(formatNumber(blocks))}
      </Button>
      <Notice tone="problem">{mine.problem}</Notice>
    </>
  );
}
