/** The JSON of those who use a wallet from outside, and of the sites that it pays. */
import assert from 'node:assert/strict';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { decrypt, encrypt, getConversationKey } from 'nostr-tools/nip44';
import { finalizeEvent } from 'nostr-tools/pure';
import { memoryStore } from '../../../src/adapters/storage/memory.ts';
import { sha256 } from '../../../src/crypto/index.ts';
import { encodeInvoice } from '../../../src/lightning/invoices/encode.ts';
import { byJsonName } from '../../../src/server/api/fields.ts';
import { openApi } from '../../../src/server/api/open-api.ts';
import { ENDPOINTS } from '../../../src/server/api/table.ts';
import { fromHex, fromUtf8, toHex } from '../../../src/values/bytes.ts';
import { hasCode } from '../../../src/values/errors.ts';
import { Approvals } from '../../../src/wallet/approvals.ts';
import { LnurlCheckout } from '../../../src/wallet/lnurl/lnurl-checkout.ts';
import { openSuccessAction } from '../../../src/wallet/lnurl/success-action.ts';
import { METHODS } from '../../../src/wallet/nwc/methods.ts';
import { signed } from '../../../test/api-signature.ts';
import { settle } from '../../../test/memory-sockets.ts';
import { filled, mutateJson, mutateText } from '../mutations.ts';
import type { Target } from '../run.ts';
import { strictEnvironment, walletPair } from '../world.ts';

/** A relay that takes everything, and keeps it. */
function scriptedRelay() {
  const relay = { published: [], tell: (_message) => {} };
  const socket = {
    listen: ({ message }) => Object.assign(relay, { tell: (json) => message(JSON.stringify(json)) }),
    send(text) {
      const [type, subject] = JSON.parse(text);
      if (type === 'EVENT') relay.published.push(subject);
      if (type !== 'CLOSE')
        queueMicrotask(() => relay.tell(type === 'REQ' ? ['EOSE', subject] : ['OK', subject.id, true]));
    },
    close() {},
  };
  return { relay, dialRelay: async () => socket };
}

/** A request that the app has signed is answered once, and never with `INTERNAL`, whatever the relay said before it. */
export const nwc: Target = {
  refusals: [],
  quickCases: 20,
  async prepare(onEnd) {
    const { relay, dialRelay } = scriptedRelay();
    const { alice, bob, peer, environment, finished } = await walletPair(onEnd, { dialRelay });
    const methods = [...METHODS.keys()].filter((name) => !/^get_(info|budget)$/.test(name));
    const budget = { amount: 1_000_000_000n, renewal: 'daily' };
    const { uri } = await alice.apps.connect({ name: 'Game', relay: 'wss://relay.example', methods, budget });
    const { host, searchParams } = new URL(uri.replace('nostr+walletconnect', 'http'));
    const secret = fromHex(searchParams.get('secret'));
    const key = getConversationKey(secret, host);
    const invoice = () => bob.node.createInvoice({ amount: 1000n, description: 'Tea' }).invoice;
    const PARAMS = {
      make_invoice: () => ({ amount: 1000, description: 'Tea', description_hash: toHex(filled(1)), expiry: 60 }),
      lookup_invoice: () => ({ payment_hash: toHex(filled(1)), invoice: invoice() }),
      list_transactions: () => ({ from: 0, until: 2e9, limit: 5, offset: 1, unpaid: true, type: 'incoming' }),
      pay_invoice: () => ({ invoice: invoice(), amount: 1000 }),
      pay_keysend: () => ({ amount: 1000, pubkey: peer.nodeId, tlv_records: [{ type: 70_001, value: '01' }] }),
    };
    return (dice) => {
      const method = dice.pick([...METHODS.keys()]);
      const params = PARAMS[method]?.() ?? {};
      const input = dice.oneIn(5) ? mutateJson(dice, { method, params }) : { method, params: mutateJson(dice, params) };
      async function read() {
        environment.clock.advance(1000);
        const content = encrypt(JSON.stringify(input).slice(0, 8000), key, dice.bytes(32));
        const tags = [
          ['p', host],
          ['encryption', 'nip44_v2'],
        ];
        const request = finalizeEvent(
          { kind: 23194, tags, content, created_at: environment.clock.now() / 1000 },
          secret,
        );
        relay.published.length = 0;
        relay.tell(
          mutateJson(
            dice,
            dice.pick([
              ['EVENT', 'requests', request],
              ['OK', request.id, false, 'No.'],
            ]),
          ),
        );
        relay.tell(['EVENT', 'requests', request]);
        await finished(settle());
        const answers = relay.published.filter(({ kind }) => kind === 23195);
        assert.equal(answers.length, 1);
        const { result, error } = JSON.parse(decrypt(answers[0].content, key));
        assert.notEqual(error?.code, 'INTERNAL');
        return result;
      }
      return { input, read };
    };
  },
};

/** A review and its confirmation. Only public HTTPS is asked, and nothing is paid but the amount that was chosen. */
export const lnurl: Target = {
  refusals: [
    'malformed',
    'serverRefused',
    'unsupportedRequest',
    'invalidAmount',
    'invalidArgument',
    'insufficientFunds',
  ],
  prepare() {
    const { environment } = strictEnvironment();
    const [network, callback, metadata] = ['mainnet', 'https://shop.example/back?id=1', '[["text/plain","Tea"]]'];
    const secrets = {
      paymentHash: toHex(filled(1)),
      paymentSecret: filled(2),
      descriptionHash: sha256(fromUtf8(metadata)),
    };
    const pr = encodeInvoice(
      { network, timestamp: environment.clock.now() / 1000, amount: 5000n, ...secrets },
      filled(3),
    );
    const terms = { tag: 'payRequest', callback, metadata, minSendable: 1000, maxSendable: '9000', commentAllowed: 9 };
    const block = Buffer.from(filled(4, 16)).toString('base64');
    const dialogues = [
      [terms, { pr, successAction: { tag: 'message', message: 'Thanks' } }],
      [terms, { pr, successAction: { tag: 'url', description: 'Ticket', url: callback } }],
      [terms, { pr, successAction: { tag: 'aes', description: 'Code', iv: block, ciphertext: block } }],
      [
        {
          tag: 'withdrawRequest',
          callback,
          k1: 'k',
          minWithdrawable: 0,
          maxWithdrawable: 9000,
          defaultDescription: 'Gift',
        },
        { status: 'OK' },
      ],
      [terms, { status: 'ERROR', reason: 'No.' }],
    ];
    return (dice) => {
      const [dialogue, at] = [dice.pick(dialogues), dice.below(2)];
      const input = dialogue.with(at, mutateJson(dice, dialogue[at]));
      const [replies, approvals] = [[...input], new Approvals(environment)];
      const parts = {
        async http(url) {
          assert.match(url, /^https:\/\/[^/@]+\.[a-z][^/.]*\.?\//);
          return { status: dice.pick([200, 200, 404, 500]), body: JSON.stringify(replies.shift()) };
        },
        node: { quotePayment: async () => ({}), payInvoice: async (text) => assert.equal(text.toLowerCase(), pr) },
        notes: { noteSent: (_, { successAction }) => successAction && openSuccessAction(successAction, filled(5)) },
        balances: () => ({ receivable: 50_000n }),
        requestPayment: async () => ({ invoice: pr }),
      };
      async function read() {
        const checkout = new LnurlCheckout({ ...parts, network, environment }, approvals);
        const { id } = await checkout.review('https://shop.example/tea', { amount: 5000n, note: 'Hot' });
        return [await approvals.carryOut(id)];
      }
      return { input, read };
    };
  },
};

const NUMBERS = [0, 1, 2, 144, 1000, 100_000, 2 ** 16, 2 ** 24, 2 ** 32, 2 ** 48, 21e14, 2 ** 53 - 1, 2e12, 1.5];

function takes(field, json): boolean {
  try {
    field.read(json, '');
    return true;
  } catch (error) {
    if (!hasCode(error, 'invalidArgument')) throw error;
    return false;
  }
}

/** A request of the declared types, with real or extreme values. `real` has the former by the field's name. */
function requestFor(dice, fields, real) {
  const values = byJsonName(fields).flatMap(([jsonName, field, name]) => {
    if (field.isOptional && !dice.oneIn(3)) return [];
    if (name in real) return [[jsonName, dice.oneIn(6) ? mutateJson(dice, real[name]) : real[name]]];
    const inner = field.holds && requestFor(dice, field.holds.fields, real);
    const names = field.label.match(/(?<=`)\w+/g) ?? [];
    const text = [mutateText(dice, 'tea'), toHex(dice.bytes(32)), '1x2x3'];
    const pool = [...NUMBERS, ...NUMBERS.map(String), true, false, inner, [inner], [], ...names, ...text];
    return [[jsonName, dice.pick(pool.filter((json) => takes(field, json)))]];
  });
  return Object.fromEntries(values);
}

/** Every endpoint in the table, as the admin. No answer is a 500. */
export const api: Target = {
  refusals: [],
  async prepare(onEnd) {
    const { alice, bob, peer, environment, finished } = await walletPair(onEnd);
    const folder = mkdtempSync(join(tmpdir(), 'leyden-fuzz-'));
    const { routes, close } = await openApi({ wallet: alice, store: memoryStore(), folder, environment });
    onEnd(() => close().then(() => rmSync(folder, { recursive: true })));
    const [key] = /[0-9a-f]{64}/.exec(readFileSync(join(folder, 'api_keys/admin.toml'), 'utf8'));
    const { offer } = await bob.node.createOffer({ description: 'Tea' });
    const [{ channelId }] = alice.node.channels();
    return (dice) => {
      const [name, { request }] = dice.pick(Object.entries(ENDPOINTS));
      const real = {
        nodeId: peer.nodeId,
        address: name.startsWith('Onchain') ? bob.receiveAddress() : 'bob:9735',
        invoice: bob.node.createInvoice({ description: 'Tea' }).invoice,
        offer,
        permissions: ['GetNodeInfo'],
        // The later cases need the channel.
        ...(!name.includes('Close') && { channelId }),
      };
      const fields = requestFor(dice, request, real);
      const input = { name, fields: dice.oneIn(6) ? mutateJson(dice, fields) : fields };
      async function read() {
        environment.clock.advance(1000);
        const body = JSON.stringify(input.fields);
        const headers = signed(key, name, body, Math.floor(environment.clock.now() / 1000));
        const response = await finished(Promise.resolve(routes.request(`/${name}`, { method: 'POST', headers, body })));
        assert.ok(![401, 500].includes(response.status), `The status is ${response.status}.`);
        await response.body.cancel();
        return response.ok;
      }
      return { input, read };
    };
  },
};
