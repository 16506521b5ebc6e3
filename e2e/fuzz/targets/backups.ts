/** The copies that a wallet is restored from. Most cases are damaged first and sealed afterwards, to get past the cipher. */
import assert from 'node:assert/strict';
import { xchacha20poly1305 } from '@noble/ciphers/chacha.js';
import { vssClient } from '../../../src/adapters/backup/vss-client.ts';
import { memoryStore } from '../../../src/adapters/storage/memory.ts';
import { decrypt, encrypt } from '../../../src/crypto/index.ts';
import { deriveKey } from '../../../src/lightning/keys/node-keys.ts';
import { lifelineOf, monitorFrom, openLifelines, sealLifelines } from '../../../src/lightning/monitor/lifeline.ts';
import { storedMonitor } from '../../../src/lightning/monitor/records.ts';
import { concatBytes, EMPTY, fromUtf8 } from '../../../src/values/bytes.ts';
import { importBackupFile } from '../../../src/wallet/backup/file.ts';
import { deriveBackupKeys, seal, unseal } from '../../../src/wallet/backup/keys.ts';
import { restoreSeed } from '../../../src/wallet/backup/restore.ts';
import { contentsOf } from '../../../src/wallet/backup/scope.ts';
import { seedOf } from '../../../src/wallet/phrase.ts';
import { decode, encode, rest, sized, struct, varBytes } from '../../../src/wire/codec.ts';
import { bigLength } from '../../../src/wire/tlv.ts';
import { errorResponse, getObject, putObjects } from '../../../src/wire/vss.ts';
import { PHRASE } from '../../stored/unpack.ts';
import { filled, mutateBytes, mutateTlv } from '../mutations.ts';
import type { Target } from '../run.ts';
import { storedSamples } from '../samples.ts';
import { strictEnvironment } from '../world.ts';

const network = 'regtest';

/** What `fill` puts into an empty store. If it rejects, that must be nothing. */
async function restored(fill) {
  const store = memoryStore();
  await fill(store).catch(async (error) => {
    assert.deepEqual(await store.namespaces(), []);
    throw error;
  });
  return contentsOf(store);
}

export const backupFile: Target = {
  refusals: ['malformed', 'invalidPhrase', 'newerVersion'],
  quickCases: 12,
  async prepare() {
    const { file } = await storedSamples();
    const [header, nonce, sealed] = [file.slice(0, 15), file.slice(15, 39), file.slice(39)];
    const cipher = (key) => xchacha20poly1305(key, nonce, header);
    const key = deriveKey(seedOf(PHRASE), 'backup-file', fromUtf8(network));
    const plain = cipher(key).decrypt(sealed);
    return (dice) => {
      const input = dice.pick([
        () => concatBytes(mutateBytes(dice, concatBytes(header, nonce)), sealed.subarray(0, dice.pick([0, Infinity]))),
        () => concatBytes(header, nonce, cipher(key).encrypt(mutateTlv(dice, plain))),
        () => concatBytes(header, nonce, cipher(key).encrypt(mutateTlv(dice, plain))),
      ])();
      return {
        input,
        read: () => restored((store) => importBackupFile({ phrase: PHRASE, network, store, file: input })),
      };
    };
  },
};

/** A whole restore through the real client, with one reply changed. Without the key, that gives the truth or nothing. */
export const backupServer: Target = {
  refusals: [
    'backupUnreachable',
    'serverRefused',
    'backupConflict',
    'backupDamaged',
    'backupStale',
    'storageDamaged',
    'newerVersion',
    // A forged head whose count of takeovers cannot go up.
    'invalidArgument',
  ],
  quickCases: 30,
  async prepare() {
    const { backup } = await storedSamples();
    const seed = seedOf(PHRASE);
    const { encryption } = deriveBackupKeys(seed, network);
    const head = backup.items.get('head');

    function restore(change) {
      const { environment, finished } = strictEnvironment();
      let turn = 0;
      function fetch(url, { body }) {
        const value = url.endsWith(getObject.path) && backup.items.get(getObject.request.decode(body).key);
        const missing = { status: 404, body: errorResponse.encode({ errorCode: 4, message: 'No such key.' }) };
        const found = { status: 200, body: value ? getObject.response.encode({ value }) : EMPTY };
        const reply = change(value || url.endsWith(putObjects.path) ? found : missing, turn++);
        return new Response(reply.body, { status: reply.status });
      }
      const server = (account) =>
        vssClient({ ...account, url: 'https://backup.example', clock: environment.clock, fetch });
      return restored((store) => finished(restoreSeed(seed, { network, store, server, environment })));
    }

    let turns = 0;
    const truth = await restore((reply, turn) => {
      turns = turn + 1;
      return reply;
    });
    return (dice) => {
      if (dice.oneIn(3)) {
        const input = mutateTlv(dice, unseal(encryption, 'head', head.value));
        const value = seal(encryption, 'head', input, (length) => dice.bytes(length));
        const forged = { status: 200, body: getObject.response.encode({ value: { ...head, value } }) };
        return { input, read: () => restore((reply, turn) => (turn === 0 ? forged : reply)) };
      }
      const input = {
        turn: dice.pick([0, dice.below(turns), turns - 1]),
        status: dice.pick([200, 200, 200, 400, 401, 404, 409, 500]),
      };
      async function read() {
        const damage = ({ body }) => ({ status: input.status, body: mutateBytes(dice, body) });
        assert.deepEqual(await restore((reply, turn) => (turn === input.turn ? damage(reply) : reply)), truth);
        return true;
      }
      return { input, read };
    };
  },
};

/** What a peer hands back. A lifeline that is read makes a monitor that can be stored. */
export const peerStorage: Target = {
  refusals: ['malformed', 'newerVersion'],
  async prepare() {
    const { wallet } = await storedSamples();
    const monitor = decode(storedMonitor, wallet.find(({ namespace }) => namespace === 'node/monitors').value);
    const [channelsKey, item] = [filled(1), sized(bigLength, rest)];
    const blob = sealLifelines(channelsKey, [lifelineOf(monitor, 'wss://peer.example')]);
    const [key, nonce] = [deriveKey(channelsKey, 'peer-storage'), blob.subarray(0, 12)];
    const { contents } = decode(struct({ contents: varBytes, rest }), decrypt(key, nonce, EMPTY, blob.subarray(12)));
    return (dice) => {
      const plain = encode(varBytes, encode(item, mutateTlv(dice, decode(item, contents))));
      const input = dice.oneIn(4) ? mutateBytes(dice, blob) : concatBytes(nonce, encrypt(key, nonce, EMPTY, plain));
      const storable = (lifeline) => decode(storedMonitor, encode(storedMonitor, monitorFrom(lifeline, filled(0, 22))));
      return { input, read: () => openLifelines(channelsKey, input)?.map(storable) };
    };
  },
};
