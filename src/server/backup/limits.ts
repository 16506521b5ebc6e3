/** Anyone can make a key, and so an account. These bound what strangers can cost. */
export interface BackupLimits {
  /** Of one user, over all their stores. */
  readonly bytesPerUser: number;
  /** Once there are so many, only they are served. */
  readonly users: number;
}

export const DEFAULT_BACKUP_LIMITS: BackupLimits = { bytesPerUser: 256 * 1024 * 1024, users: 10_000 };
