import type { ChannelId } from '../../values/ids.ts';

export interface TowerStatus {
  /**
   * - `off`: no tower is set.
   * - `current`: the tower has said that it holds every revoked state that we could give it.
   * - `uploading`: some are on their way, or the tower has yet to answer since the node started.
   * - `failing`: the last attempt failed, and `problem` says why. It is repeated, and payments go on.
   */
  readonly state: 'off' | 'current' | 'uploading' | 'failing';
  readonly problem?: string;
  /** Channels that were used while no tower was set. No tower can punish the states revoked then. */
  readonly partlyCovered: readonly ChannelId[];
}

export interface TowerApi {
  towerStatus(): TowerStatus;
}

export const NO_TOWER: TowerStatus = { state: 'off', partlyCovered: [] };
