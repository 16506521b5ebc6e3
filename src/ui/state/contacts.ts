import type { Contact } from '../../wallet/app-api.ts';
import { type Answer, useLiveAnswer } from './wallet.ts';
import { api } from './worker.ts';

const ask = () => api.contacts();

export const useContacts = (): Answer<Contact[]> => useLiveAnswer(ask);
