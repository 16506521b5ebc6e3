import assert from 'node:assert/strict';
import { LspsError } from '../../../src/lightning/liquidity/errors.ts';
import { LSPS_MESSAGE_TYPE, writeResult } from '../../../src/lightning/liquidity/json-rpc.ts';
import { METHODS } from '../../../src/lightning/liquidity/methods.ts';
import { LspsRpc } from '../../../src/node/liquidity/rpc.ts';
import { fromUtf8, toUtf8 } from '../../../src/values/bytes.ts';
import { ProviderLink } from '../../../src/wallet/liquidity/provider.ts';
import { mutateJson } from '../mutations.ts';
import type { Target } from '../run.ts';
import { walletPair } from '../world.ts';

const asSent = (value) => JSON.parse(toUtf8(writeResult('', value))).result;

/** What a wallet does that asks a provider something. */
const USES = [
  (link) => link.invoice({ amount: 50_000_000n, description: '' }).then(({ newChannel }) => newChannel),
  (link) => link.invoice({ description: '' }).then(({ newChannel }) => newChannel),
  (link) => link.orderChannel(100_000n).then(({ orderId }) => link.order(orderId)),
  (link) => link.setWebhook('Phone', 'https://push.example/wake').then(() => link.listWebhooks()),
  (link) => link.removeWebhook('Phone').then(() => true),
  (_, ask) => ask('lsps0.list_protocols', {}),
];

/** Real requests, changed, to a real provider; and its real answers, changed, to a wallet. */
export const lsps: Target = {
  refusals: ['serverRefused', 'malformed', 'peerUnreachable', 'invalidAmount', 'invalidInvoice', 'unsupportedRequest'],
  async prepare(onEnd) {
    const { alice, peer, environment, finished } = await walletPair(onEnd);
    const { clock } = environment;
    function using(use, ask) {
      const node = { ...alice.node, channels: () => [], askProvider: (_, method, params) => ask(method, params) };
      return finished(use(new ProviderLink({ node, network: 'regtest', clock, delay: 144 }, peer), ask));
    }
    const askBob = (method, params) => alice.node.askProvider(peer.nodeId, method, params);
    const exchanges = new Map();
    for (const use of USES) {
      await using(use, async (method, params) => {
        // Bob has room for the payment only in the channel of the one who asks.
        const result = await askBob(method, { ...params, payment_size_msat: undefined });
        exchanges.set(method, { params: asSent(params), result: asSent(result) });
        return result;
      });
    }
    assert.deepEqual([...exchanges.keys()].sort(), Object.keys(METHODS).sort());

    function request(dice) {
      const [method, { params }] = dice.pick([...exchanges]);
      const changed = mutateJson(dice, params);
      const isObject = changed instanceof Object && !Array.isArray(changed);
      const input = { method, params: isObject && JSON.stringify(changed).length < 65_000 ? changed : params };
      const refused = (error) => assert.ok(error instanceof LspsError && error.kind !== 'internalError', error);
      return { input, read: () => finished(askBob(method, input.params)).catch(refused) };
    }

    function answer(dice) {
      const [use, input] = [dice.pick(USES), []];
      const rpc = new LspsRpc(
        { ...environment, clock: { after: (_, action) => clock.after(0, action) } },
        (_to, _type, payload) => {
          const { id, method } = JSON.parse(toUtf8(payload));
          const { result } = exchanges.get(method);
          const reply = dice.pick([
            () => ({ jsonrpc: '2.0', id, result }),
            () => ({ jsonrpc: '2.0', id, result: mutateJson(dice, result) }),
            () => ({ jsonrpc: '2.0', id, result: mutateJson(dice, result) }),
            () => mutateJson(dice, { jsonrpc: '2.0', id, error: { code: 1, message: 'No.' } }),
          ])();
          input.push(reply);
          queueMicrotask(() => rpc.message(peer.nodeId, LSPS_MESSAGE_TYPE, fromUtf8(JSON.stringify(reply))));
        },
      );
      return { input, read: () => using(use, (method, params) => rpc.call(peer.nodeId, method, params)) };
    }
    return (dice) => dice.pick([request, answer])(dice);
  },
};
