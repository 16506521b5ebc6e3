import type { BackupView, ChannelDetails } from '../../wallet/app-api.ts';

export const BACKUP_STATES: Readonly<Record<BackupView['state'], string>> = {
  off: 'Off',
  current: 'Up to date',
  catchingUp: 'Catching up',
  unreachable: 'Waiting for the server',
  conflict: 'Needs your decision',
  replaced: 'Moved to another device',
};

export type UnconfirmedState = NonNullable<ChannelDetails['unconfirmedState']>;

export const UNCONFIRMED_STATES: Readonly<Record<UnconfirmedState, string>> = {
  restored: 'This channel comes from a backup, and its peer has not yet confirmed that the backup is current.',
  maybeReplaced:
    'Until the backup server answers, the wallet cannot tell whether another device has used this channel.',
};
