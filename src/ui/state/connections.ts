import { useLiveAnswer } from './wallet.ts';
import { api } from './worker.ts';

const ask = () => api.connectedApps();

export const useConnections = () => useLiveAnswer(ask);
