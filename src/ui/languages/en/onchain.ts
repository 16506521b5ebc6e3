/** Coins, fees and fee bumps. */
export const onchain = {};
