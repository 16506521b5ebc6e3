/** Amounts, the keypad and local currency. */
export const money = {};
