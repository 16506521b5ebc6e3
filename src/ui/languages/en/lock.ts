/** The lock, the phrase and deleting a wallet. */
export const lock = {};
