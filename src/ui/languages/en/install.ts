/** Installing, updates, notifications, and what is shown when something breaks. */
export const install = {};
