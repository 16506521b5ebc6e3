import * as bindings from 'lightningdevkit';
import { expect } from 'vitest';
import { publicKey } from '../../../src/crypto/index.ts';
import { messageSigner, signMessage } from '../../../src/lightning/liquidity/notifications.ts';
import { fromUtf8, toHex } from '../../../src/values/bytes.ts';
import { loadLdk, unwrap } from './harness/bindings.ts';
import { pay, test } from './harness/fixtures.ts';
import { CAPACITY, FUNDER_COINS } from './harness/network.ts';

test("LDK takes a provider's kind of channel, and spends all that it has in it", async ({ network }) => {
  const ldk = await network.ldk({ trustsFunders: true });
  const leyden = await network.leyden();
  await network.fund(leyden, FUNDER_COINS);
  await network.connect(leyden, ldk);
  const kind = { zeroConf: true, aliasOnly: true, waiveReserve: true };
  const id = await leyden.wallet.node.openChannel({ nodeId: ldk.nodeId, amount: CAPACITY, ...kind });
  await network.journal.until('both to know the channel', () => ldk.channels().length + leyden.channels().length === 2);
  await network.settled(id, ldk, leyden);
  await pay(leyden, ldk, 50_000_000n);
  await network.settled(id, ldk, leyden);
  await pay(ldk, leyden, 50_000_000n);
  await network.settled(id, ldk, leyden);
  expect(ldk.channel(id).balance).toBe(0n);
});

test("LDK and Leyden read each other's signed messages", async () => {
  await loadLdk();
  const [message, secret] = ['LSPS5: DO NOT SIGN THIS MESSAGE MANUALLY', new Uint8Array(32).fill(7)];
  const theirs = bindings.UtilMethods.constructor_sign(fromUtf8(message), secret);
  const recovered = bindings.UtilMethods.constructor_recover_pk(fromUtf8(message), signMessage(message, secret));
  expect(messageSigner(message, theirs)).toBe(toHex(publicKey(secret)));
  expect(unwrap(recovered, 'recover a key')).toEqual(publicKey(secret));
});
