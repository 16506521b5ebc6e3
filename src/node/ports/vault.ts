/** What it takes to read the phrase. With `none`, having this browser profile is enough. */
export type Lock =
  { readonly kind: 'none' | 'password' } | { readonly kind: 'passkey'; readonly credentialId: Uint8Array };

/** What opens a lock. A passkey's `secret` is the output of its WebAuthn PRF. */
export type Secret =
  | { readonly kind: 'none' }
  | { readonly kind: 'password'; readonly password: string }
  | { readonly kind: 'passkey'; readonly credentialId: Uint8Array; readonly secret: Uint8Array };

/** Keeps one recovery phrase, encrypted. Each change is atomic, and would survive a power cut once it resolves. */
export interface Vault {
  /** `undefined` only if there is no phrase. */
  lock(): Promise<Lock | undefined>;
  /** Rejects with `unauthorized` if the secret is not the lock's. A phrase that cannot be read is left as it is. */
  read(secret: Secret): Promise<string>;
  /** Keeps a first phrase, with no lock. Never replaces one: that rejects with `storageFailed`. */
  save(phrase: string): Promise<void>;
  /** Puts the phrase under another secret. Rejects with `invalidPhrase` unless it is the very phrase that is kept. */
  relock(phrase: string, secret: Secret): Promise<void>;
  erase(): Promise<void>;
}
