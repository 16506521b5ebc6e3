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

export const catalogue = {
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

/** Every word of the app. A message that takes values is a function, so a translation can order and inflect them. */
export type Catalogue = typeof catalogue;
