import { useState } from 'react';
import { Button } from '../components/button.tsx';
import { Field } from '../components/field.tsx';
import { Link } from '../components/link.tsx';
import { Notice } from '../components/notice.tsx';
import { Screen } from '../components/screen.tsx';
import { useSecretPrompt } from '../components/secret-prompt.tsx';
import { t } from '../languages/words.ts';
import { navigate } from '../state/router.ts';
import { useAction } from '../state/use-action.ts';
import { useWallet } from '../state/wallet.ts';
import { api } from '../state/worker.ts';
import { splitBalance } from '../text/balance-parts.ts';
import { formatRounded } from '../text/format.ts';
import { Refusal } from '../text/problem-text.ts';

export default function DeleteWallet() {
  const wallet = useWallet();
  const { field, withSecret } = useSecretPrompt(wallet.lock);
  const [phrase, setPhrase] = useState('');
  const [accepts, setAccepts] = useState(false);
  const words = t.lock.delete;
  const needsPhrase = wallet.mayHoldMoney;
  const { total } = splitBalance(wallet.balances);
  const hasChannels = wallet.channels.length > 0 || wallet.closingFunds.length > 0;

  const remove = useAction(async () => {
    if (needsPhrase && phrase.trim() === '') throw new Refusal('invalidPhrase', words.phraseFirst);
    if (!accepts) throw new Refusal('invalidArgument', words.tickFirst);
    await withSecret((secret) => api.deleteWallet({ secret, phrase: needsPhrase ? phrase : undefined }));
    navigate('/', { replace: true });
  });

  return (
    <Screen title={words.title} parent="/settings">
      <p className="soft">{words.what}</p>
      <Notice tone="caution">
        {needsPhrase && (
          <>
            <strong>{total > 0n ? words.holds(formatRounded(total)) : words.mayHold}</strong>{' '}
            {hasChannels && (wallet.backup.state === 'current' ? words.channelsBackedUp : words.channelsAtRisk)}
          </>
        )}
      </Notice>
      {hasChannels && (
        <Link to="/channels" className="button secondary">
          {words.closeFirst}
        </Link>
      )}
      {wallet.hasPaymentInFlight ? (
        <Notice tone="problem">{words.inFlight}</Notice>
      ) : (
        <section className="stack">
          {needsPhrase && (
            <Field
              label={t.lock.phrase.title}
              hint={words.phraseWhy}
              value={phrase}
              onChange={setPhrase}
              rows={3}
              multiline
            />
          )}
          {field}
          <label className="choice">
            <input type="checkbox" checked={accepts} onChange={(event) => setAccepts(event.target.checked)} />
            <span>{words.accept}</span>
          </label>
          <Notice tone="problem">{remove.problem}</Notice>
          <Button look="danger" busy={remove.busy} onClick={() => remove.run()} data-testid="delete-confirm">
            {words.confirm}
          </Button>
        </section>
      )}
    </Screen>
  );
}
