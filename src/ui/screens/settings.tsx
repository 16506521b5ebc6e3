import { Detail, Details, IdDetail } from '../components/details.tsx';
import { Icon, type IconName } from '../components/icon.tsx';
import { Link } from '../components/link.tsx';
import { Screen } from '../components/screen.tsx';
import { TowerSummary } from '../components/tower-summary.tsx';
import { useWallet } from '../state/wallet.ts';
import { openByNoteOf } from '../text/away-words.ts';
import { BACKUP_STATES } from '../text/backup-words.ts';
import { formatNumber } from '../text/format.ts';
import { REALMS, realmOf } from '../text/network-words.ts';

function Entry({ to, icon, name, note }: { to: string; icon: IconName; name: string; note: string }) {
  return (
    <li>
      <Link to={to} className="row">
        <span className="row-icon">
          <Icon name={icon} />
        </span>
        <span className="row-title">{name}</span>
        <span className="row-note">{note}</span>
        <Icon name="forward" />
      </Link>
    </li>
  );
}

export default function Settings() {
  const wallet = useWallet();
  const { nodeId, network, status, server, cryptoBackend, sandbox } = wallet;
  return (
    <Screen title="Settings">
      <ul>
        <Entry to="/settings/phrase" icon="key" name="Recovery phrase" note="The words that guard your coins" />
        <Entry to="/settings/backup" icon="copy" name="Backup" note={BACKUP_STATES[wallet.backup.state]} />
        <Entry to="/settings/away" icon="clock" name="Being away" note={openByNoteOf(wallet)} />
        <Entry
          to="/settings/network"
          icon="chain"
          name="Network"
          note={`${REALMS[realmOf(wallet)].name}, and its servers`}
        />
        <Entry to="/settings/provider" icon="plus" name="Provider" note="Who opens channels for you to receive" />
        <Entry to="/settings/notifications" icon="bell" name="Notifications" note="Hear when a payment is waiting" />
        <Entry to="/apps" icon="channel" name="Connected apps" note="Let other apps pay, within a budget" />
        {sandbox && <Entry to="/sandbox-panel" icon="flask" name="Sandbox" note="Play money, mining and a shop" />}
      </ul>
      <TowerSummary tower={wallet.tower} />
      <h2>Your node</h2>
      <Details>
        <IdDetail name="Node id" id={nodeId} />
        <Detail name="Network">{network}</Detail>
        <Detail name="Block height">{formatNumber(status.height)}</Detail>
        <Detail name="Chain server">{status.chainProblem ?? (status.connected ? 'Connected' : 'Connecting')}</Detail>
        <Detail name="Server in use">{!sandbox && status.connected && server}</Detail>
        <Detail name="Cryptography">
          <span data-testid="crypto-backend" data-backend={cryptoBackend}>
            {cryptoBackend === 'wasm' ? 'WebAssembly' : 'JavaScript'}
          </span>
        </Detail>
      </Details>
    </Screen>
  );
}
