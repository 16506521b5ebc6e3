import { expect, test } from 'vitest';
import { daemonHere, servedChain } from '../../../test/daemon-rig.ts';

test('a node that is given a provider connects to it', async () => {
  const { electrum } = await servedChain();
  const other = await daemonHere({ electrum });
  const { node } = await daemonHere({ electrum, useProvider: `${other.node.nodeId}@${other.peers.ws}` });
  await expect.poll(() => node.peers()).toMatchObject([{ nodeId: other.node.nodeId, connected: true }]);
  await expect(daemonHere({ electrum, useProvider: 'hub@localhost' })).rejects.toThrow('cut short');
});
