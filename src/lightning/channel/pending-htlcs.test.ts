import { expect, test } from 'vitest';
import { HEIGHT, openPair } from '../../../test/channel-pair.ts';
import { listHtlcs } from './pending-htlcs.ts';

const stateAt = ({ channel }) => listHtlcs(channel)[0]?.state;

/** Alice's and Bob's views after each step of one exchange of signatures that `first` begins. */
function statesWhileSigning(first, both) {
  const steps = [
    () => undefined,
    () => first.advance(),
    () => first.peer.read(),
    () => first.peer.advance(),
    () => first.read(),
    () => first.peer.read(),
  ];
  return steps.map((step) => {
    step();
    return both.map((party) => stateAt(party) ?? '-').join(' ');
  });
}

test.each([
  ['fulfill', 'fulfilling'],
  ['fail', 'failing'],
])('an HTLC says at each step what it waits for, until its receiver has had it %sed', (answer, leaving) => {
  const { alice, bob, both } = openPair();
  alice.offer(5_000_000n);
  expect(statesWhileSigning(alice, both)).toEqual([
    'queued -',
    'adding -',
    'adding adding',
    'adding adding',
    'committed adding',
    'committed committed',
  ]);
  bob[answer](0);
  expect(statesWhileSigning(bob, both)).toEqual([
    `committed ${leaving}`,
    `committed ${leaving}`,
    `${leaving} ${leaving}`,
    `${leaving} ${leaving}`,
    `${leaving} -`,
    '- -',
  ]);
});

test('the two directions are told apart, and a queued HTLC has no id', () => {
  const { alice, bob, settle } = openPair({ push: 400_000_000n });
  const ours = alice.offer(353_999n, HEIGHT + 50);
  const theirs = bob.offer(354_000n, HEIGHT + 60, { skimmedFee: 7n });
  settle();
  alice.fail(0);
  alice.offer(9_000_000n);
  expect(listHtlcs(alice.channel)).toEqual([
    {
      direction: 'outbound',
      id: 0,
      amount: 353_999n,
      paymentHash: ours.paymentHash,
      cltvExpiry: HEIGHT + 50,
      isDust: true,
      state: 'committed',
    },
    expect.objectContaining({ direction: 'outbound', id: undefined, amount: 9_000_000n, state: 'queued' }),
    {
      direction: 'inbound',
      id: 0,
      amount: 354_000n,
      paymentHash: theirs.paymentHash,
      cltvExpiry: HEIGHT + 60,
      isDust: false,
      skimmedFee: 7n,
      state: 'failing',
    },
  ]);
});
