import type { Contact } from '../../wallet/app-api.ts';
import { language } from '../languages/words.ts';
import { abbreviate } from '../text/format.ts';
import { Icon } from './icon.tsx';
import '../styles/send.css';

export function ContactList({
  contacts,
  onChoose,
}: {
  contacts: readonly Contact[];
  onChoose(contact: Contact): void;
}) {
  return (
    <ul className="contacts">
      {contacts
        .toSorted((one, other) => one.name.localeCompare(other.name, language))
        .map((contact) => (
          <li key={contact.name}>
            <button type="button" className="row" onClick={() => onChoose(contact)} data-testid="contact">
              <span className="row-icon" aria-hidden="true">
                {[...contact.name][0]?.toUpperCase()}
              </span>
              <span className="row-title">{contact.name}</span>
              <span className="row-note">
                {contact.request.includes('@') ? contact.request : abbreviate(contact.request)}
              </span>
              <Icon name="forward" />
            </button>
          </li>
        ))}
    </ul>
  );
}
