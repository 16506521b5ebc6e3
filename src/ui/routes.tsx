import { lazy, type ReactNode, Suspense, useEffect } from 'react';
import type { WalletView } from '../wallet/app-api.ts';
import { Boundary } from './components/boundary.tsx';
import { Button } from './components/button.tsx';
import { Loading } from './components/loading.tsx';
import { Notice } from './components/notice.tsx';
import { Screen } from './components/screen.tsx';
import { t } from './languages/words.ts';
import { FollowLink } from './screens/follow-link.tsx';
import { Home } from './screens/home.tsx';
import { PaymentProgress } from './screens/payment-progress.tsx';
import { ReceiveLightning, ReceiveOnchain } from './screens/receive.tsx';
import { ReceiveOffer } from './screens/receive-offer.tsx';
import { Send } from './screens/send.tsx';
import { navigate, useVisit, type Visit } from './state/router.ts';
import { useWallet } from './state/wallet.ts';

const AllActivity = lazy(() => import('./screens/activity.tsx'));
const ActivityFiles = lazy(() => import('./screens/activity-files.tsx'));
const ActivityDetails = lazy(() => import('./screens/activity-details.tsx'));
const BuyRoom = lazy(() => import('./screens/buy-room.tsx'));
const Away = lazy(() => import('./screens/away.tsx'));
const Backup = lazy(() => import('./screens/backup.tsx'));
const Channel = lazy(() => import('./screens/channel.tsx'));
const Channels = lazy(() => import('./screens/channels.tsx'));
const CheckPhrase = lazy(() => import('./screens/check-phrase.tsx'));
const Coins = lazy(() => import('./screens/coins.tsx'));
const ConnectApp = lazy(() => import('./screens/connect-app.tsx'));
const Connection = lazy(() => import('./screens/connection.tsx'));
const Connections = lazy(() => import('./screens/connections.tsx'));
const Contacts = lazy(() => import('./screens/contacts.tsx'));
const Currency = lazy(() => import('./screens/currency.tsx'));
const DeleteWallet = lazy(() => import('./screens/delete-wallet.tsx'));
const LockSettings = lazy(() => import('./screens/lock.tsx'));
const Network = lazy(() => import('./screens/network.tsx'));
const Notifications = lazy(() => import('./screens/notifications.tsx'));
const OpenChannel = lazy(() => import('./screens/open-channel.tsx'));
const ProviderSettings = lazy(() => import('./screens/provider.tsx'));
const RecoveryPhrase = lazy(() => import('./screens/recovery-phrase.tsx'));
const Refund = lazy(() => import('./screens/refund.tsx'));
const Sandbox = lazy(() => import('./screens/sandbox.tsx'));
const Settings = lazy(() => import('./screens/settings.tsx'));
const ThisApp = lazy(() => import('./screens/this-app.tsx'));
const Tower = lazy(() => import('./screens/tower.tsx'));

function screenFor({ path, handed, isLinked }: Visit, { sandbox }: WalletView): ReactNode {
  if (path === '/') return <Home />;
  const [, section, id = '', inner] = path.split('/');
  switch (section) {
    case 'receive':
      if (id === 'offer') return <ReceiveOffer />;
      return id === 'onchain' ? <ReceiveOnchain /> : <ReceiveLightning />;
    case 'send':
      if (id === 'refund') return <Refund />;
      return id ? <PaymentProgress id={id} /> : <Send initialText={handed} isLinked={isLinked} />;
    case 'link':
      return <FollowLink encoded={path.slice('/link/'.length)} />;
    case 'activity':
      if (id === 'files') return <ActivityFiles />;
      if (inner) return <ActivityDetails id={inner} parent="/activity" />;
      return id ? <ActivityDetails id={id} /> : <AllActivity />;
    case 'channels':
      if (id === 'open') return <OpenChannel />;
      if (id === 'buy') return <BuyRoom />;
      return id ? <Channel id={id} /> : <Channels />;
    case 'apps':
      if (id === 'new') return <ConnectApp />;
      return id ? <Connection id={id} /> : <Connections />;
    case 'sandbox-panel':
      return sandbox ? <Sandbox /> : <GoHome />;
    case 'settings':
      if (id === 'notifications') return <Notifications />;
      if (id === 'app') return <ThisApp />;
      if (id === 'provider') return <ProviderSettings />;
      if (id === 'contacts') return <Contacts request={handed} />;
      if (id === 'coins') return <Coins />;
      if (id === 'currency') return <Currency />;
      if (id === 'lock') return <LockSettings />;
      if (id === 'delete') return <DeleteWallet />;
      if (id === 'away') return <Away />;
      if (id === 'tower') return <Tower />;
      if (id === 'backup') return <Backup />;
      if (id === 'check-phrase') return <CheckPhrase />;
      if (id === 'network') return <Network parent="/settings" />;
      return id === 'phrase' ? <RecoveryPhrase /> : <Settings />;
    default:
      return <GoHome />;
  }
}

function GoHome() {
  useEffect(() => navigate('/', { replace: true }), []);
  return null;
}

const failure = (problem: string) => (
  <Screen title={t.common.wentWrong}>
    <Notice tone="problem">{t.common.reloadAdvice}</Notice>
    <Button onClick={() => location.reload()}>{t.common.reload}</Button>
    <p className="hint quoted">{problem}</p>
  </Screen>
);

export function CurrentScreen() {
  const visit = useVisit();
  const wallet = useWallet();
  return (
    <Boundary key={visit.serial} fallback={failure}>
      <Suspense fallback={<Loading />}>{screenFor(visit, wallet)}</Suspense>
    </Boundary>
  );
}
