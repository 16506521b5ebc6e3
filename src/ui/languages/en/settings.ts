/** The welcome, settings, networks, connected apps and the sandbox. */
export const settings = {};
