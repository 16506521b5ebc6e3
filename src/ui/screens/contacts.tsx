import { useState } from 'react';
import type { Contact } from '../../wallet/app-api.ts';
import { Button } from '../components/button.tsx';
import { ContactList } from '../components/contact-list.tsx';
import { Empty } from '../components/empty.tsx';
import { Field } from '../components/field.tsx';
import { Form } from '../components/form.tsx';
import { Loading } from '../components/loading.tsx';
import { Notice } from '../components/notice.tsx';
import { RequestSources } from '../components/request-sources.tsx';
import { Screen } from '../components/screen.tsx';
import { t } from '../languages/words.ts';
import { useContacts } from '../state/contacts.ts';
import { navigate } from '../state/router.ts';
import { useAction } from '../state/use-action.ts';
import { api } from '../state/worker.ts';

/** With a `request`, it starts on a new contact for it. */
export default function Contacts({ request }: { request?: string }) {
  const { value: contacts, loaded, problem } = useContacts();
  const [edited, setEdited] = useState(request === undefined ? undefined : { name: '', request });
  if (edited) return <ContactForm contact={edited} />;
  return (
    <Screen title={t.send.contacts.title} parent="/send">
      {!loaded && <Loading />}
      <Notice tone="problem">{problem}</Notice>
      {contacts?.length === 0 ? (
        <Empty icon="person" title={t.send.contacts.none}>
          {t.send.contacts.why}
        </Empty>
      ) : (
        contacts && <ContactList contacts={contacts} onChoose={setEdited} />
      )}
      <Button look="primary" icon="plus" onClick={() => setEdited({ name: '', request: '' })} data-testid="contact-add">
        {t.send.contacts.add}
      </Button>
      <p className="hint centred">{t.send.contacts.backedUp}</p>
    </Screen>
  );
}

const LIST = '/settings/contacts';

function ContactForm({ contact }: { contact: Contact }) {
  const words = t.send.contacts;
  const formerName = contact.name || undefined;
  const [name, setName] = useState(contact.name);
  const [request, setRequest] = useState(contact.request);
  const [isRemoving, setIsRemoving] = useState(false);
  const save = useAction(() => api.saveContact({ name, request }, formerName).then(() => navigate(LIST)));
  const remove = useAction(() => api.removeContact(contact.name).then(() => navigate(LIST)));
  return (
    <Screen title={formerName ? words.edit : words.add} parent={LIST}>
      <Form action={save} submit={t.common.save} submitTestId="contact-save">
        <Field label={words.name} value={name} onChange={setName} testId="contact-name" prose />
        <Field
          label={words.request}
          hint={words.requestHint}
          value={request}
          onChange={setRequest}
          rows={3}
          testId="contact-request"
        />
        {request === '' && <RequestSources onRead={setRequest} />}
      </Form>
      <Notice tone="problem">{remove.problem}</Notice>
      {formerName && (
        <Button
          look={isRemoving ? 'danger' : 'quiet'}
          onClick={() => (isRemoving ? remove.run() : setIsRemoving(true))}
          aria-live="polite"
          data-testid="contact-remove"
        >
          {isRemoving ? words.reallyRemove : words.remove}
        </Button>
      )}
    </Screen>
  );
}
