import { NETWORKS } from '../src/bitcoin/networks.ts';
import { txidOf } from '../src/bitcoin/transaction.ts';
import { publicKey, sha256, sign } from '../src/crypto/index.ts';
import { draftNodeAnnouncement } from '../src/lightning/gossip/own-messages.ts';
import { signed, signedHash, UNSIGNED } from '../src/lightning/gossip/signatures.ts';
import { fundingOutput } from '../src/lightning/transactions/funding.ts';
import { EMPTY, fromUtf8, toHex } from '../src/values/bytes.ts';
import { shortChannelId } from '../src/values/ids.ts';
import { settle } from './memory-sockets.ts';
import { NodeNetwork } from './node-network.ts';
import { PeerNetwork, PLAIN_INIT } from './peer-network.ts';

export const FAST = { gossipIntervalMs: 0 };
export const chainHash = NETWORKS.regtest.genesisHash;
export const EVERYTHING = { type: 'gossipTimestampFilter', chainHash, firstTimestamp: 0, timestampRange: 0xffffffff };
export const LIST_ALL = { type: 'queryChannelRange', chainHash, firstBlock: 0, blocks: 0xffffffff, options: 1n };

export const idOf = (node, channelId) => node.channel(channelId).shortChannelId;

/** Alice and Bob with an announced channel of 1,000,000 sat. */
export async function announcedPair(options = { config: FAST }) {
  const network = new NodeNetwork();
  const alice = await network.node('alice', options);
  const bob = await network.node('bob', options);
  const channelId = await alice.openChannel(bob, 1_000_000n, { announce: true, push: 400_000_000n });
  return { network, alice, bob, channelId };
}

/** A peer of a `TestNode` that says only what the test tells it to. */
export const stranger = ({ id, node }, name = 'stranger', features = 0n) =>
  new PeerNetwork().scriptedCaller(name, { id, manager: node }, { ...PLAIN_INIT, features });

/** The short channel id of every output on the chain. */
function* everyPlace(chain) {
  for (let height = 1; height <= chain.tip.height; height++) {
    for (const [position, tx] of chain.block(height).transactions.entries()) {
      for (const index of tx.outputs.keys()) yield shortChannelId(height, position, index);
    }
  }
}

/** The directions that have a policy in a node's graph, with the timestamps that it tells its peers. */
export async function edgesOf(testNode) {
  const visitor = await stranger(testNode, 'visitor');
  const [list] = await visitor.say(LIST_ALL);
  visitor.socket.close();
  await settle();
  return [...everyPlace(testNode.network.chain)].flatMap((id) =>
    (testNode.node.graph.channel(id)?.ends ?? []).flatMap(({ nodeId, policy }, direction) => {
      const timestamp = list.timestamps[list.shortChannelIds.indexOf(id)]?.[direction];
      return policy ? [{ id, from: nodeId, timestamp, ...policy }] : [];
    }),
  );
}

const secretOf = (name) => sha256(fromUtf8(name));

/** Signs whatever gossip a test likes about a channel between two made-up nodes. `changes` are signed too. */
export function madeUpChannel(name, id, timestamp) {
  const idFor = (secret) => toHex(publicKey(secret));
  const nodes = [secretOf(`${name}/a`), secretOf(`${name}/b`)].sort((a, b) => (idFor(a) < idFor(b) ? -1 : 1));
  const funding = [secretOf(`${name}/funding a`), secretOf(`${name}/funding b`)];
  const [bitcoinKey1, bitcoinKey2] = funding.map((secret) => publicKey(secret));
  const [nodeId1, nodeId2] = nodes.map(idFor);
  const withSignatures = (message, [nodeSignature1, nodeSignature2, bitcoinSignature1, bitcoinSignature2]) => ({
    ...message,
    ...{ nodeSignature1, nodeSignature2, bitcoinSignature1, bitcoinSignature2 },
  });
  const channel = {
    id,
    nodeIds: [nodeId1, nodeId2],
    script: fundingOutput({ amount: 0n, keys: { holder: bitcoinKey1, counterparty: bitcoinKey2 } }).script,
    announcement(changes = {}) {
      const keys = { nodeId1, nodeId2, bitcoinKey1, bitcoinKey2 };
      const fields = { features: EMPTY, chainHash, shortChannelId: id, ...keys, future: EMPTY, ...changes };
      const draft = withSignatures({ type: 'channelAnnouncement', ...fields }, Array(4).fill(UNSIGNED));
      return withSignatures(
        draft,
        [...nodes, ...funding].map((secret) => sign(signedHash(draft), secret)),
      );
    },
    update(direction, changes = {}) {
      const header = { type: 'channelUpdate', signature: UNSIGNED, chainHash, shortChannelId: id, timestamp };
      const flags = { messageFlags: 1, channelFlags: direction };
      const terms = { cltvExpiryDelta: 40, feeBase: 10, feeProportionalMillionths: 20 };
      const limits = { htlcMinimum: 1n, htlcMaximum: 100_000_000n };
      return signed({ ...header, ...flags, ...terms, ...limits, future: EMPTY, ...changes }, nodes[direction]);
    },
    node: (end, changes = {}) =>
      signed({ ...draftNodeAnnouncement(channel.nodeIds[end], 0n, name, []), timestamp, ...changes }, nodes[end]),
    all: () => [channel.announcement(), channel.update(0), channel.update(1), channel.node(0), channel.node(1)],
  };
  return channel;
}

/** Made-up channels whose funding outputs of 500,000 sat are on the chain. */
export async function fundedChannels(network, names, confirmations = 6) {
  const { chain, clock } = network;
  const scripts = names.map((name) => madeUpChannel(name).script);
  const txs = scripts.map((script) => chain.faucet(script, 500_000n));
  await network.mine(confirmations);
  return txs.map((tx, i) => {
    const { block, index } = chain.transaction(txidOf(tx)).confirmed;
    const output = tx.outputs.findIndex(({ script }) => toHex(script) === toHex(scripts[i]));
    return madeUpChannel(names[i], shortChannelId(block.height, index, output), Math.floor(clock.now() / 1000));
  });
}
