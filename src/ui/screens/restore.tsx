import { useState } from 'react';
import type { Realm } from '../../wallet/app-api.ts';
import { Field } from '../components/field.tsx';
import { Form } from '../components/form.tsx';
import { Notice } from '../components/notice.tsx';
import { Screen } from '../components/screen.tsx';
import { adoptWallet } from '../state/adopt-wallet.ts';
import { useAction } from '../state/use-action.ts';
import { api } from '../state/worker.ts';

export default function Restore({ realm }: { realm: Realm }) {
  const [phrase, setPhrase] = useState('');
  const restore = useAction(() => adoptWallet(api.restoreWallet(phrase)));
  return (
    <main className="alone">
      <Screen title="Restore a wallet">
        <Form action={restore} submit="Restore">
          <Field
            label="Recovery phrase"
            hint="Its 12 to 24 words, in order. Numbers, capitals and line breaks do not matter."
            value={phrase}
            onChange={setPhrase}
            rows={5}
            multiline
          />
          <Notice tone="caution">
            A phrase brings back on-chain coins, not channels.{' '}
            {realm === 'mainnet'
              ? 'Whoever controls this site or this browser can take all that the phrase guards.'
              : `This is ${realm === 'sandbox' ? 'a sandbox' : 'a test network'}, so do not enter one that guards real bitcoin.`}
          </Notice>
        </Form>
      </Screen>
    </main>
  );
}
