/** Paying. */
export const send = {};
