import type { Catalogue } from '../en/index.ts';
import { activity } from './activity.ts';
import { backup } from './backup.ts';
import { channels } from './channels.ts';
import { common } from './common.ts';
import { home } from './home.ts';
import { install } from './install.ts';
import { lock } from './lock.ts';
import { money } from './money.ts';
import { onchain } from './onchain.ts';
import { problems } from './problems.ts';
import { receive } from './receive.ts';
import { send } from './send.ts';
import { settings } from './settings.ts';

export const catalogue: Catalogue = {
  activity,
  backup,
  channels,
  common,
  home,
  install,
  lock,
  money,
  onchain,
  problems,
  receive,
  send,
  settings,
};
