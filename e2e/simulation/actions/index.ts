import { ABSENCES } from './absences.ts';
import type { Action } from './action.ts';
import { BACKUP } from './backup.ts';
import { CHAIN } from './chain.ts';
import { CHANNELS } from './channels.ts';
import { CHEATING } from './cheating.ts';
import { DEVICES } from './devices.ts';
import { NETWORK } from './network.ts';
import { PAYMENTS } from './payments.ts';
import { PROCESSES } from './processes.ts';
import { STORAGE } from './storage.ts';

/** To add an action, write it in this folder and list it here. */
export const ACTIONS: readonly Action[] = [
  ...PAYMENTS,
  ...NETWORK,
  ...STORAGE,
  ...PROCESSES,
  ...CHAIN,
  ...CHANNELS,
  ...ABSENCES,
  ...CHEATING,
  ...BACKUP,
  ...DEVICES,
];
