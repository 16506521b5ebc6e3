/** How a call ended. src/crypto/wasm/exports.ts lists the same values. */
export enum Status {
  Ok,
  BadSecret,
  BadTweak,
  BadPublicKey,
  AtInfinity,
  Forward,
  BadVersion,
  BadOnionKey,
  BadHmac,
  BadPayload,
}
