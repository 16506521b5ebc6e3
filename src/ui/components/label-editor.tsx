import { useEffect, useRef, useState } from 'react';
import type { Activity } from '../../wallet/app-api.ts';
import { t } from '../languages/words.ts';
import { useAction } from '../state/use-action.ts';
import { api } from '../state/worker.ts';
import { Button } from './button.tsx';
import { Field } from './field.tsx';
import { Form } from './form.tsx';
import '../styles/activity.css';

/** A payment's label, which turns into a form when it is tapped. */
export function LabelEditor({ item: { id, label } }: { item: Activity }) {
  const [draft, setDraft] = useState('');
  const [step, setStep] = useState<'untouched' | 'editing' | 'closed'>('untouched');
  const frame = useRef<HTMLDivElement>(null);
  useEffect(() => {
    if (step !== 'untouched') frame.current?.querySelector<HTMLElement>('input, button')?.focus();
  }, [step]);
  const save = useAction(async () => {
    await api.setLabel(id, draft);
    setStep('closed');
  });
  function edit() {
    setDraft(label ?? '');
    setStep('editing');
  }
  const words = t.activity.label;
  return (
    <div ref={frame} className="label-editor">
      {step === 'editing' ? (
        <>
          <Form action={save} submit={t.common.save}>
            <Field label={words.name} hint={words.hint} value={draft} onChange={setDraft} />
          </Form>
          <Button look="quiet" onClick={() => setStep('closed')}>
            {t.common.cancel}
          </Button>
        </>
      ) : (
        <Button
          look={label ? 'secondary' : 'quiet'}
          icon={label ? undefined : 'plus'}
          aria-label={label && words.change(label)}
          data-testid="activity-label"
          onClick={edit}
        >
          <bdi className="quoted">{label ?? words.add}</bdi>
        </Button>
      )}
    </div>
  );
}
