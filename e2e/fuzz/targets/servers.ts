/** What the servers for the chain, the graph and the backup may answer. */
import * as replies from '../../../src/adapters/electrum/replies.ts';
import { NETWORKS } from '../../../src/bitcoin/networks.ts';
import { spending, transaction, txidOf } from '../../../src/bitcoin/transaction.ts';
import { applySnapshot } from '../../../src/lightning/graph/apply-snapshot.ts';
import { Graph } from '../../../src/lightning/graph/graph.ts';
import { readSnapshot } from '../../../src/lightning/graph/read-snapshot.ts';
import { writeSnapshot } from '../../../src/lightning/graph/write-snapshot.ts';
import { toHex } from '../../../src/values/bytes.ts';
import { encode } from '../../../src/wire/codec.ts';
import { errorResponse, getObject, listKeyVersions, putObjects } from '../../../src/wire/vss.ts';
import { GRAPH_TIME, syntheticGraph } from '../../../test/graphs.ts';
import { filled, mutateBytes, mutateJson } from '../mutations.ts';
import type { Target } from '../run.ts';

export const electrum: Target = {
  refusals: ['chainInvalid'],
  prepare() {
    const [hash, header] = [toHex(filled(1)), toHex(filled(2, 80))];
    const inputs = [{ ...spending({ txid: hash, index: 0 }, 0), witness: [filled(3), filled(4)] }];
    const tx = { version: 2, inputs, outputs: [{ amount: 1000n, script: filled(5, 22) }], locktime: 0 };
    const samples = [
      [replies.readVersion, ['Server', '1.4.2']],
      [replies.readTip, { height: 100, hex: header }],
      [(reply) => replies.readHeaders(reply, 3), { hex: header + header }],
      [(reply) => replies.readHeaders(reply, 3), { headers: [header, header] }],
      [replies.readStatus, hash],
      [replies.readHistory, [{ tx_hash: hash, height: 100 }]],
      [(reply) => txidOf(replies.readTransaction(reply)), toHex(encode(transaction, tx))],
      [replies.readPosition, { tx_hash: hash, merkle: [hash] }],
      [replies.readUnspent, [{ tx_hash: hash, tx_pos: 1 }]],
      [replies.readProof, { merkle: [hash, hash], pos: 3 }],
      [replies.readFeerate, 0.0001],
      [replies.readPackageRefusal, { success: false, errors: [{ error: 'No.' }] }],
    ];
    return (dice) => {
      const [read, reply] = dice.pick(samples);
      const input = mutateJson(dice, reply);
      return { input, read: () => [read(input)] };
    };
  },
};

/** A snapshot that is taken leaves a graph that can be served on. */
export const snapshots: Target = {
  refusals: ['malformed', 'wrongNetwork', 'expired'],
  prepare() {
    const { mainnet } = NETWORKS;
    const write = (graph, format) => writeSnapshot(graph, mainnet, { since: 0, format }, GRAPH_TIME);
    const samples = [1, 2].map((format) => write(syntheticGraph(1, 8), format));
    return (dice) => {
      const sample = dice.pick(samples);
      const input = mutateBytes(dice, sample);
      const history = dice.oneIn(2) ? [sample, input] : [input];
      const read = () => {
        const graph = new Graph();
        for (const bytes of history) applySnapshot(graph, readSnapshot(bytes, mainnet, GRAPH_TIME), GRAPH_TIME);
        return write(graph, 2);
      };
      return { input, read };
    };
  },
};

export const vss: Target = {
  refusals: ['malformed'],
  prepare() {
    const item = { key: 'head', version: 300, value: filled(1) };
    const samples = [
      [getObject.response, { value: item }],
      [putObjects.request, { storeId: 'store', globalVersion: 1, transactionItems: [item], deleteItems: [item] }],
      [listKeyVersions.response, { keyVersions: [item, item], nextPageToken: 'next', globalVersion: 1 }],
      [errorResponse, { errorCode: 1, message: 'No.' }],
    ];
    return (dice) => {
      const [codec, value] = dice.pick(samples);
      const input = mutateBytes(dice, codec.encode(value));
      return { input, read: () => codec.decode(input) };
    };
  },
};
