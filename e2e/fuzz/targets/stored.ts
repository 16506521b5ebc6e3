/** Stored records: each kind by itself, and a wallet that starts from them. */
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { ElectrumChain } from '../../../src/adapters/electrum/electrum-chain.ts';
import { memoryStore } from '../../../src/adapters/storage/memory.ts';
import { NETWORKS } from '../../../src/bitcoin/networks.ts';
import { publicKey } from '../../../src/crypto/index.ts';
import { joinRecords } from '../../../src/lightning/offers/records.ts';
import { concatBytes, toHex } from '../../../src/values/bytes.ts';
import { LeydenError } from '../../../src/values/errors.ts';
import { openWallet } from '../../../src/wallet/wallet.ts';
import { decode, encode, rest, sized } from '../../../src/wire/codec.ts';
import { DECLARED, decodeStored } from '../../../src/wire/record.ts';
import { bigLength } from '../../../src/wire/tlv.ts';
import { PHRASE } from '../../stored/unpack.ts';
import { Dice } from '../dice.ts';
import { filled, mutateTlv, recordsIn } from '../mutations.ts';
import type { Target } from '../run.ts';
import { storedSamples } from '../samples.ts';
import { strictEnvironment } from '../world.ts';

const SOURCE = new URL('../../../src/', import.meta.url);

/** Loading a module is what declares its records. */
async function allDeclarations() {
  const files = readdirSync(SOURCE, { recursive: true }).filter((file) => /(?<!\.test)\.ts$/.test(file));
  for (const url of files.sort().map((file) => new URL(file, SOURCE))) {
    if (readFileSync(url, 'utf8').includes("wire/record.ts'")) await import(url.href);
  }
  return DECLARED;
}

const nameOf = ({ fields, variants }) => Object.keys(fields ?? variants).join(' ');

/** Whether the codec reads these bytes, and leaves none of them out. */
function fits(codec, bytes: Uint8Array): boolean {
  try {
    return encode(codec, decode(codec, bytes)).length === bytes.length;
  } catch (error) {
    if (error instanceof LeydenError) return false;
    throw error;
  }
}

function partsOf(bytes: Uint8Array): Uint8Array[] {
  const records = recordsIn(bytes) ?? recordsIn(bytes.subarray(1)) ?? [];
  return [bytes, ...records.flatMap(({ value }) => partsOf(value))];
}

/** One of each length and beginning, which is what decides whether a codec takes it. */
const distinct = (all: Uint8Array[]) => [
  ...new Map(all.map((bytes) => [`${bytes.length} ${toHex(bytes.subarray(0, 1))}`, bytes])).values(),
];

/** Valid records of every kind: the real ones, and one with every field that is put together from pieces of them. */
function specimens(declarations, real: Uint8Array[]) {
  const plain = Array.from({ length: 140 }, (_, length) => [filled(0, length), filled(1, length)]).flat();
  const pieces = distinct([...plain, publicKey(filled(1)), ...real.flatMap(partsOf)]);
  const [made, fitting] = [new Map(), new Map()];
  return declarations.map((declaration) => {
    const { codec, fields, variants } = declaration;
    const dice = new Dice(nameOf(declaration));
    function valueFor(part) {
      if (!fitting.has(part))
        fitting.set(part, made.get(part) ?? [...pieces, ...listsOf(made)].filter((each) => fits(part, each)));
      assert.ok(fitting.get(part).length > 0, `No sample fits a field of "${nameOf(declaration)}". Add a piece.`);
      return dice.pick(fitting.get(part));
    }
    const ordered = Object.values(fields ?? {}).sort(([a], [b]) => a - b);
    const samples = fields
      ? [joinRecords(ordered.map(([type, part]) => ({ type: BigInt(type), value: valueFor(part) })))]
      : Object.values(variants).map(([tag, part]) => concatBytes(Uint8Array.of(tag), valueFor(part)));
    for (const sample of samples) decode(codec, sample);
    made.set(codec, samples);
    return {
      name: nameOf(declaration),
      codec,
      samples: [...samples, ...distinct(real).filter((each) => fits(codec, each))],
    };
  });
}

/** For a field that wraps a record, or is a list of them. */
const listsOf = (made) => [...made.values()].flat().flatMap((each) => [each, encode(sized(bigLength, rest), each)]);

export const stored: Target = {
  refusals: ['storageDamaged', 'newerVersion'],
  quickCases: 1000,
  async prepare() {
    const { wallet, node } = await storedSamples();
    const real = [...wallet, ...node].map(({ value }) => value);
    // Sorted, since the order in which modules were loaded must not change what a seed means.
    const kinds = specimens(await allDeclarations(), real).sort((a, b) => a.name.localeCompare(b.name));
    return (dice) => {
      const { name, codec, samples } = dice.pick(kinds);
      const bytes = mutateTlv(dice, dice.pick(samples));
      const read = () => {
        // Some fields are rounded or capped as they are written, but only once.
        const written = encode(codec, decodeStored(codec, bytes, 'record'));
        assert.deepEqual(encode(codec, decode(codec, written)), written);
        return true;
      };
      return { input: { name, bytes: toHex(bytes) }, read };
    };
  },
};

const offline = () => Promise.reject(new LeydenError('connectionFailed', 'There is no network.'));

/** As if the row were from before checksums. A start that is refused writes nothing. */
export const start: Target = {
  refusals: ['storageDamaged', 'newerVersion', 'storageOutOfStep', 'invalidPhrase', 'invalidKey', 'wrongNetwork'],
  quickCases: 12,
  async prepare() {
    const { wallet: rows, now } = await storedSamples();
    const namespaces = [...new Set(rows.map(({ namespace }) => namespace))];
    return (dice) => {
      const namespace = dice.pick(namespaces);
      const { key, value } = dice.pick(rows.filter((row) => row.namespace === namespace));
      const damaged = { namespace, key, value: mutateTlv(dice, value) };
      async function read() {
        const [store, { environment, finished }] = [memoryStore(), strictEnvironment(now)];
        await store.commit([...rows, damaged]);
        let commits = 0;
        const commit = store.commit.bind(store);
        store.commit = (writes) => commit(writes).then(() => void commits++);
        const chain = new ElectrumChain({ url: [], dial: offline, network: NETWORKS.regtest, environment });
        const opening = openWallet({ phrase: PHRASE, network: 'regtest', store, chain, dial: offline, environment });
        const wallet = await finished(opening).catch((error) => {
          assert.equal(commits, 0, `It wrote, and then refused: ${error.stack}`);
          throw error;
        });
        const shown = [wallet.balances(), wallet.closingFunds(), wallet.closedChannels(), wallet.node.channels()];
        return finished(wallet.activity({ limit: 100 }).finally(() => wallet.stop())).then(() => shown);
      }
      return { input: { ...damaged, value: toHex(damaged.value) }, read };
    };
  },
};
