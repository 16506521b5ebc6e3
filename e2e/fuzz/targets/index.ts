import type { Target } from '../run.ts';
import { channel, records } from './channels.ts';
import { dnsMessages, dnssec } from './dns.ts';
import { messages } from './messages.ts';
import { failures, onionMessages, onions, sphinx } from './onions.ts';
import { bolt11, bolt12, pasted } from './requests.ts';
import { electrum, snapshots, vss } from './servers.ts';

export const TARGETS: Readonly<Record<string, Target>> = {
  messages,
  channel,
  records,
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
};
