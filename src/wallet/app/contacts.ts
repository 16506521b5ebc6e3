import type { NetworkName } from '../../bitcoin/networks.ts';
import { listAll, type Store } from '../../node/ports/store.ts';
import { LeydenError } from '../../values/errors.ts';
import { displayText, quoted } from '../../values/text.ts';
import { encode, text } from '../../wire/codec.ts';
import { decodeStored, record } from '../../wire/record.ts';
import { parseRequest } from '../requests/parse-request.ts';
import { checkRequest, type ParsedRequest } from '../requests/request.ts';
import { CONTACTS } from './moved-records.ts';
import type { Contact } from './paying-api.ts';

const MAX_NAME_LENGTH = 60;
const MAX_CONTACTS = 500;
const storedContact = record({ name: [0, text], request: [2, text] });

const refusal = (sentence: string) => new LeydenError('invalidArgument', sentence);

/** Names that look alike are one name, so that nobody is paid in another's place. */
const keyOf = (name: string): string => name.normalize('NFKC').toLowerCase();

const isReusable = (request: ParsedRequest): boolean =>
  request.kind === 'uri' ? !request.invoice : ['name', 'offer', 'lnurl', 'address'].includes(request.kind);

export function contactBook(store: Store, network: NetworkName, clock: { now(): number }) {
  const list = async (): Promise<Contact[]> =>
    (await listAll(store, CONTACTS)).map(({ value }) => decodeStored(storedContact, value, 'contact'));

  async function save(typed: Contact, formerName?: string): Promise<void> {
    const name = displayText(typed.name).replace(/\s+/g, ' ').trim();
    if (name === '' || [...name].length > MAX_NAME_LENGTH) {
      throw refusal(`Give the contact a name of up to ${MAX_NAME_LENGTH} characters.`);
    }
    const request = parseRequest(typed.request);
    if (!isReusable(request)) {
      throw refusal('This cannot be paid again and again. Ask them for a Lightning address or a reusable offer.');
    }
    checkRequest(request, network, clock.now());

    const formerKey = formerName === undefined ? undefined : keyOf(formerName);
    const others = (await list()).map((other) => keyOf(other.name)).filter((key) => key !== formerKey);
    if (others.includes(keyOf(name))) throw refusal(`You have a contact named ${quoted(name)}. Choose another name.`);
    if (others.length >= MAX_CONTACTS) throw refusal(`There is room for ${MAX_CONTACTS} contacts. Remove one first.`);
    await store.commit([
      ...(formerKey === undefined ? [] : [{ namespace: CONTACTS, key: formerKey }]),
      { namespace: CONTACTS, key: keyOf(name), value: encode(storedContact, { name, request: typed.request.trim() }) },
    ]);
  }

  return { list, save, remove: (name: string) => store.commit([{ namespace: CONTACTS, key: keyOf(name) }]) };
}
