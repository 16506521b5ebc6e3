import { t } from '../languages/words.ts';
import { download } from '../state/download.ts';
import { logEntries } from '../state/log.ts';
import { appState, fault } from '../state/worker.ts';
import { logFile } from '../text/log-file.ts';
import { Button } from './button.tsx';

/** A list of what is safe, so that whatever the wallet's view gains later stays out. */
function facts(): object {
  const state = appState.get();
  const app = { version: APP_VERSION, browser: navigator.userAgent, phase: state.phase, fault: fault.get() };
  if (state.phase !== 'open') return app;
  const { network, cryptoBackend, status, backup, channels } = state.wallet;
  const { connected, synced, height } = status;
  return {
    ...{ ...app, network, cryptoBackend, connected, synced, height, backup: backup.state },
    channels: channels.map(({ state, isUsable, pendingHtlcs }) => ({ state, isUsable, htlcs: pendingHtlcs.length })),
  };
}

/** It needs no worker. */
export function SaveLog({ look }: { look?: 'quiet' }) {
  const save = () => download('leyden-log.txt', new TextEncoder().encode(logFile(facts(), logEntries)));
  return (
    <Button look={look} onClick={save} data-testid="log-export">
      {t.install.log.save}
    </Button>
  );
}
