import { proxy, wrap } from 'comlink';
import type { AppApi, AppState } from '../../wallet/app-api.ts';
import { carryErrorCodes } from './error-transfer.ts';
import { observable } from './observable.ts';

const state = observable<AppState>({ phase: 'starting' });
const fail = (problem: string) => state.set({ phase: 'broken', problem });

carryErrorCodes();
const worker = new Worker(new URL('../../../workers/node-worker.ts', import.meta.url), { type: 'module' });

/** The page's only way to the wallet. */
export const api = wrap<AppApi>(worker);

export const useAppState = state.use;

worker.addEventListener('error', () => {
  if (state.get().phase === 'starting') fail('The wallet could not be loaded. Check the connection, and try again.');
});

if (isSecureContext) void api.watch(proxy(state.set));
else fail('Browsers guard keys only on a secure page. Open Leyden over HTTPS, or at localhost.');
