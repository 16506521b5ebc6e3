/** How a call ended: the values of assembly/status.ts. */
export const Status = {
  ok: 0,
  badSecret: 1,
  badTweak: 2,
  badPublicKey: 3,
  atInfinity: 4,
  forward: 5,
  badVersion: 6,
  badOnionKey: 7,
  badHmac: 8,
  badPayload: 9,
} as const;
export type Status = (typeof Status)[keyof typeof Status];

/** A place in the module's memory. */
export type Address = number;
type Bool = 0 | 1;

export type Combine = (out: Address, first: Address, second: Address) => Status;
type Aead<Result> = (
  text: Address,
  length: number,
  key: Address,
  nonce: Address,
  associated: Address,
  associatedLength: number,
) => Result;

/** What assembly/index.ts exports. Each function is described where it is defined. */
export interface WasmExports {
  /** The part of `WebAssembly.Memory` that we use. */
  readonly memory: { readonly buffer: ArrayBuffer; grow(pages: number): number };
  exchangeStart(): Address;
  wipe(exchangeEnd: Address): void;

  sha256(out: Address, data: Address, length: number): void;
  sha256d(out: Address, data: Address, length: number): void;
  hmacSha256(out: Address, key: Address, keyLength: number, data: Address, length: number): void;
  chacha20(data: Address, length: number, key: Address, nonce: Address): void;
  encrypt: Aead<void>;
  decrypt: Aead<Bool>;

  isSecret(secret: Address): Bool;
  isPublicKey(key: Address): Bool;
  publicKey(out: Address, secret: Address): Status;
  sign(out: Address, hash: Address, secret: Address, entropy: Address): Status;
  verify(signature: Address, hash: Address, key: Address): Bool;
  recover(out: Address, signature: Address, hash: Address): Bool;
  ecdh: Combine;
  addToSecret: Combine;
  multiplySecret: Combine;
  addToPublicKey: Combine;
  multiplyPublicKey: Combine;
  addPublicKeys: Combine;
  signSchnorr(out: Address, message: Address, length: number, secret: Address, auxiliary: Address): Status;
  verifySchnorr(signature: Address, message: Address, length: number, keyX: Address): Bool;

  deriveCommitmentKeys(keys: Address, count: number, commitmentPoint: Address): Status;
  verifyInChannel(signature: Address, hash: Address, key: Address, commitmentPoint: Address): Bool;
  deriveRevocationSecret: Combine;
  deriveCommitmentSecret(secret: Address, bits: number, index: number): void;

  buildOnion(
    packet: Address,
    length: number,
    secrets: Address,
    work: Address,
    sessionKey: Address,
    hops: Address,
    count: number,
    associated: Address,
    associatedLength: number,
  ): Status;
  peelOnion(
    packet: Address,
    length: number,
    secret: Address,
    span: Address,
    work: Address,
    nodeSecret: Address,
    associated: Address,
    associatedLength: number,
  ): Status;
}
