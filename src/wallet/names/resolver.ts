/**
 * Looks up `user@domain`, with or without its ₿ (BIP 353). `absent` is proven, and permits trying a Lightning address.
 * Rejects with `invalidProof` or `nameUnresolved` otherwise: unknown is not absent.
 */
export type NameResolver = (name: string) => Promise<{ readonly uri: string } | { readonly absent: true }>;
