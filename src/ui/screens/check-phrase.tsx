import { useState } from 'react';
import { Field } from '../components/field.tsx';
import { Form } from '../components/form.tsx';
import { Link } from '../components/link.tsx';
import { Notice } from '../components/notice.tsx';
import { Screen } from '../components/screen.tsx';
import { useAction } from '../state/use-action.ts';
import { api } from '../state/worker.ts';

/** The whole phrase is asked for: a sample of its words would pass a copy that restores nothing. */
export default function CheckPhrase() {
  const [typed, setTyped] = useState('');
  const [isRight, setRight] = useState(false);
  const check = useAction(async () => {
    await api.checkPhrase(typed);
    setTyped('');
    setRight(true);
  });
  return (
    <Screen title="Check your copy" parent="/settings/phrase">
      {isRight ? (
        <>
          <Notice tone="done">Your copy is right. Keep it somewhere safe, away from this device.</Notice>
          <Link to="/" className="button primary">
            Done
          </Link>
        </>
      ) : (
        <Form action={check} submit="Check" submitTestId="phrase-check">
          <Field
            label="The words that you wrote down"
            hint="Type them from your paper, in order, as you would on a new device."
            value={typed}
            onChange={setTyped}
            rows={4}
            multiline
            testId="phrase-copy"
          />
        </Form>
      )}
    </Screen>
  );
}
