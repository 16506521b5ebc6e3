/** Backup, restoring, the watchtower and being away. */
export const backup = {};
