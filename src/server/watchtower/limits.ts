/** Anyone may upload. These bound what strangers can cost. */
export interface TowerLimits {
  readonly channels: number;
  readonly bytesPerChannel: number;
}

/** Room for about 11,000 payments on each channel. */
export const DEFAULT_TOWER_LIMITS: TowerLimits = { channels: 5_000, bytesPerChannel: 64 * 1024 * 1024 };
