import { expect, test } from 'vitest';
import { statusOf } from '../../../test/closing-stories.ts';
import { settle } from '../../../test/memory-sockets.ts';
import { aliceAndBob } from '../../../test/node-network.ts';
import { slowWatch } from '../../../test/slow-ports.ts';

test('a peer that answers pings but not a signature is disconnected, and the payment then settles', async () => {
  const monitors = slowWatch();
  const { network, alice, bob } = await aliceAndBob({}, { watch: monitors.watch });
  const connection = network.connectionTo(bob);
  monitors.isSlow = true;
  const { id } = await alice.pay(bob.invoice(1_000_000n));
  await network.wait(59);
  expect(network.connectionTo(bob)).toBe(connection);
  await network.wait(65);
  expect(network.connectionTo(bob)).not.toBe(connection);

  monitors.complete();
  await settle();
  expect([await statusOf(alice, id), alice.channel().state]).toEqual(['succeeded', 'open']);
});

test('a signature that our own monitor holds back is not held against the peer', async () => {
  const monitors = slowWatch();
  const { network, alice, bob } = await aliceAndBob({ watch: monitors.watch }, {});
  const connection = network.connectionTo(bob);
  monitors.isSlow = true;
  await alice.pay(bob.invoice(1_000_000n));
  await network.wait(130);
  expect(network.connectionTo(bob)).toBe(connection);
});
