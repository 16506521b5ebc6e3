/** Every wallet's money depends on these values, which were computed with OpenSSL. They must never change. */
import { expect, test } from 'vitest';
import { toHex } from '../../values/bytes.ts';
import { localSigner } from './local-signer.ts';
import { deriveNodeKeys } from './node-keys.ts';

const seed = Uint8Array.from({ length: 64 }, (_, i) => i);

test("a node's keys follow from the seed and the network", () => {
  const { nodeId, channelsKey, invoiceKey } = deriveNodeKeys(seed, 'mainnet');
  expect(nodeId).toBe('028d7032c6d6fce11760d8117a797c79c6055566cda9cb664f8578d7f3d57688d9');
  expect(toHex(channelsKey)).toBe('a2806ff0ea297bc3dfb8b4507f12381006fd901096485b65b02b53a39372a066');
  expect(toHex(invoiceKey)).toBe('d4ae589432c86f203a5e773a5fb0dd3dc5a9c1041def6917b813e01621f7bfef');
  expect(deriveNodeKeys(seed, 'signet').nodeId).toBe(
    '02374f06608aef06e6caa8f004443ae6328bef22b67cc23029b92814f03fd980eb',
  );
});

test("a channel's keys follow from the node's and its keys id", () => {
  const signer = localSigner(deriveNodeKeys(seed, 'mainnet').channelsKey).channel(new Uint8Array(32).fill(7));
  const { revocation, payment, delayedPayment, htlc } = signer.basepoints;
  expect([signer.fundingKey, revocation, payment, delayedPayment, htlc].map(toHex)).toEqual([
    '0347ddc05e8e4c3c02f6da6d38079be1ddf991c7d6a3757585973bda86a9a85ee0',
    '026f3cea3591262979a73164096dc7a497ce8adc7c170d150ce8f9d0a31dc1fe86',
    '025f4b348dd6b1af6bc7322f43e32c69067dda62a8d72b466a776933901942f720',
    '0330aa892d882131f80387c5e958a49aa1f8232b11914bd54b153b5c2cdca35225',
    '0324c2a7b801435daf0cc94f17e9feaa50ef08f55488f9a25214689427c44fc141',
  ]);
  expect(toHex(signer.commitmentPoint(0))).toBe('021fc37ccd38378202d1e4cde46dffac0fb85d7c2df2a2f537c0f947e94611e07a');
  expect(toHex(signer.releaseCommitmentSecret(0))).toBe(
    '166d00861694e2e6a11ca5db859529d6e9b42fd09c400c762964cde57222a2f1',
  );
});

test('a seed of the wrong length is refused', () => {
  expect(() => deriveNodeKeys(seed.subarray(32), 'mainnet')).toThrow('A seed has 64 bytes, and this has 32.');
});
