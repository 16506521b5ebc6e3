/** Being paid. */
export const receive = {};
