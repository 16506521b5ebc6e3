import type { ReactNode } from 'react';
import { Detail, Details, IdDetail } from '../components/details.tsx';
import { Disclosure } from '../components/disclosure.tsx';
import { Entry } from '../components/entry.tsx';
import { LanguageField } from '../components/language-field.tsx';
import { Screen } from '../components/screen.tsx';
import { t } from '../languages/words.ts';
import { useWallet } from '../state/wallet.ts';
import { openByNoteOf } from '../text/away-words.ts';
import { formatNumber } from '../text/format.ts';
import { realmOf } from '../text/network-words.ts';
import { troubleText } from '../text/problem-text.ts';
import '../styles/settings.css';

export default function Settings() {
  const wallet = useWallet();
  const words = t.settings;
  return (
    <Screen title={words.title} parent={null}>
      <div className="settings">
        <Safety />
        <Group title={words.groups.payments}>
          <Entry
            to="/settings/currency"
            icon="banknote"
            name={t.money.currency.title}
            note={wallet.price.source?.currency ?? t.common.off}
          />
          <Entry to="/settings/contacts" icon="person" name={t.send.contacts.title} note={t.send.contacts.note} />
          <Entry to="/settings/coins" icon="chain" name={t.onchain.frozen.title} note={t.onchain.frozen.note} />
          <Entry to="/settings/provider" icon="channel" name={words.provider} note={words.providerNote} />
          <Entry to="/settings/notifications" icon="bell" name={words.notifications} note={words.notificationsNote} />
          <Entry to="/apps" icon="apps" name={words.apps.title} note={words.appsNote} />
        </Group>
        <Group title={words.groups.app}>
          <Entry
            to="/settings/network"
            icon="globe"
            name={words.network.title}
            note={words.networkNote(words.realms[realmOf(wallet)].name)}
          />
          <Entry to="/settings/app" icon="jar" name={t.install.title} note={t.install.note} />
          {wallet.sandbox && (
            <Entry to="/sandbox-panel" icon="flask" name={words.realms.sandbox.name} note={words.sandboxNote} />
          )}
        </Group>
        <LanguageField />
        <YourNode />
        <ul className="card menu">
          <Entry to="/settings/delete" icon="cross" tone="bad" name={t.lock.delete.title} note={t.lock.delete.note} />
        </ul>
      </div>
    </Screen>
  );
}

function Group({ title, children }: { title: string; children: ReactNode }) {
  return (
    <section className="stack tight">
      <h2 className="group-title">{title}</h2>
      <ul className="card menu">{children}</ul>
    </section>
  );
}

const cautionIf = (isWanting: boolean) => (isWanting ? 'caution' : undefined);

function Safety() {
  const wallet = useWallet();
  const { backup, lock, tower, isPhraseChecked } = wallet;
  const words = t.settings;
  return (
    <Group title={words.groups.safety}>
      <Entry
        to="/settings/phrase"
        icon="key"
        name={words.phrase}
        note={isPhraseChecked ? words.phraseNote : t.lock.phrase.prompt.title}
        tone={cautionIf(!isPhraseChecked)}
      />
      <Entry to="/settings/lock" icon="lock" name={t.lock.title} note={t.lock.kinds[lock.kind]} />
      <Entry
        to="/settings/backup"
        icon="copy"
        name={words.backup}
        note={t.backup.states[backup.state]}
        tone={cautionIf(backup.state !== 'current' && backup.state !== 'catchingUp')}
      />
      <Entry
        to="/settings/tower"
        icon="shield"
        name={t.backup.tower.title}
        note={t.backup.tower.states[tower.state]}
        tone={cautionIf(tower.state === 'failing')}
      />
      <Entry to="/settings/away" icon="clock" name={words.away} note={openByNoteOf(wallet)} />
    </Group>
  );
}

function YourNode() {
  const { nodeId, network, status, server, cryptoBackend, sandbox } = useWallet();
  return (
    <Disclosure title={t.settings.node.title}>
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
    </Disclosure>
  );
}
