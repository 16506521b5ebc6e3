import { Detail, Details, IdDetail } from '../components/details.tsx';
import { Icon, type IconName } from '../components/icon.tsx';
import { LanguageField } from '../components/language-field.tsx';
import { Link } from '../components/link.tsx';
import { Screen } from '../components/screen.tsx';
import { TowerSummary } from '../components/tower-summary.tsx';
import { t } from '../languages/words.ts';
import { useWallet } from '../state/wallet.ts';
import { openByNoteOf } from '../text/away-words.ts';
import { formatNumber } from '../text/format.ts';
import { realmOf } from '../text/network-words.ts';
import { troubleText } from '../text/problem-text.ts';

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
    <Screen title={t.settings.title}>
      <h2>{t.settings.groups.safety}</h2>
      <ul>
        <Entry to="/settings/phrase" icon="key" name={t.settings.phrase} note={t.settings.phraseNote} />
        <Entry to="/settings/lock" icon="lock" name={t.lock.title} note={t.lock.kinds[wallet.lock.kind]} />
        <Entry to="/settings/backup" icon="copy" name={t.settings.backup} note={t.backup.states[wallet.backup.state]} />
        <Entry to="/settings/away" icon="clock" name={t.settings.away} note={openByNoteOf(wallet)} />
      </ul>
      <TowerSummary tower={wallet.tower} />
      <h2>{t.settings.groups.payments}</h2>
      <ul>
        <Entry
          to="/settings/currency"
          icon="banknote"
          name={t.money.currency.title}
          note={wallet.price.source?.currency ?? t.common.off}
        />
        <Entry to="/settings/contacts" icon="person" name={t.send.contacts.title} note={t.send.contacts.note} />
        <Entry to="/settings/coins" icon="chain" name={t.onchain.frozen.title} note={t.onchain.frozen.note} />
        <Entry to="/settings/provider" icon="plus" name={t.settings.provider} note={t.settings.providerNote} />
        <Entry
          to="/settings/notifications"
          icon="bell"
          name={t.settings.notifications}
          note={t.settings.notificationsNote}
        />
        <Entry to="/apps" icon="channel" name={t.settings.apps.title} note={t.settings.appsNote} />
      </ul>
      <h2>{t.settings.groups.app}</h2>
      <ul>
        <Entry
          to="/settings/network"
          icon="chain"
          name={t.settings.network.title}
          note={t.settings.networkNote(t.settings.realms[realmOf(wallet)].name)}
        />
        <Entry to="/settings/app" icon="jar" name={t.install.title} note={t.install.note} />
        {sandbox && (
          <Entry to="/sandbox-panel" icon="flask" name={t.settings.realms.sandbox.name} note={t.settings.sandboxNote} />
        )}
      </ul>
      <LanguageField />
      <h2>{t.settings.node.title}</h2>
      <Details>
        <IdDetail name={t.settings.node.id} id={nodeId} />
        <Detail name={t.settings.network.title}>{network}</Detail>
        <Detail name={t.settings.node.height}>{formatNumber(status.height)}</Detail>
        <Detail name={t.settings.node.chainServer}>
          {troubleText('chain', status.chainProblem) ?? t.home.connection[status.connected ? 'online' : 'connecting']}
        </Detail>
        <Detail name={t.settings.node.server}>{!sandbox && status.connected && server}</Detail>
        <Detail name={t.settings.node.cryptography}>
          <span data-testid="crypto-backend" data-backend={cryptoBackend}>
            {cryptoBackend === 'wasm' ? 'WebAssembly' : 'JavaScript'}
          </span>
        </Detail>
      </Details>
      <ul>
        <Entry to="/settings/delete" icon="cross" name={t.lock.delete.title} note={t.lock.delete.note} />
      </ul>
    </Screen>
  );
}
