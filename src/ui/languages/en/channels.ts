/** Channels, and the provider that sells them. */
export const channels = {};
