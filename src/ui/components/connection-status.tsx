import type { WalletView } from '../../wallet/app-api.ts';
import { useWallet } from '../state/wallet.ts';

const WORDS = {
  offline: 'Offline',
  connecting: 'Connecting',
  syncing: 'Catching up',
  peerAway: 'Waiting for a peer',
  online: 'Connected',
} as const;

function connectionOf({ status, channels }: WalletView): keyof typeof WORDS {
  if (!status.connected) return status.chainProblem ? 'offline' : 'connecting';
  if (!status.synced || status.chainProblem) return 'syncing';
  return channels.some(({ state, isUsable }) => state === 'open' && !isUsable) ? 'peerAway' : 'online';
}

export function ConnectionStatus() {
  const connection = connectionOf(useWallet());
  return (
    <p className="connection" role="status" data-testid="connection" data-connection={connection}>
      {WORDS[connection]}
    </p>
  );
}
