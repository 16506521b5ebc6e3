import type { Target } from '../run.ts';
import { api, lnurl, nwc } from './apps.ts';
import { backupFile, backupServer, peerStorage } from './backups.ts';
import { channel, records } from './channels.ts';
import { dnsMessages, dnssec } from './dns.ts';
import { lsps } from './lsps.ts';
import { messages } from './messages.ts';
import { failures, onionMessages, onions, sphinx } from './onions.ts';
import { bolt11, bolt12, pasted } from './requests.ts';
import { electrum, snapshots, vss } from './servers.ts';
import { start, stored } from './stored.ts';

export const TARGETS: Readonly<Record<string, Target>> = {
  messages,
  channel,
  records,
  stored,
  start,
  'backup-file': backupFile,
  'backup-server': backupServer,
  'peer-storage': peerStorage,
  sphinx,
  onions,
  failures,
  'onion-messages': onionMessages,
  bolt11,
  bolt12,
  pasted,
  snapshots,
  electrum,
  vss,
  dns: dnsMessages,
  dnssec,
  lsps,
  nwc,
  lnurl,
  api,
};
