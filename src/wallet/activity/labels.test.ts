import fc from 'fast-check';
import { expect, test } from 'vitest';
import { onchainRig } from '../../../test/onchain-rig.ts';
import { NETWORKS } from '../../bitcoin/networks.ts';
import { txidOf } from '../../bitcoin/transaction.ts';
import { fromUtf8 } from '../../values/bytes.ts';
import { History } from '../history.ts';
import { Notes } from '../notes.ts';
import { readBip329, writeBip329 } from './bip329.ts';
import { labelControls } from './label-controls.ts';

const TXID = 'ab'.repeat(32);
const RENT = { type: 'tx', ref: TXID, label: 'Miete für März' };
const COIN = { type: 'output', ref: `${TXID}:1`, label: 'Change', origin: "wpkh([00112233/84'/0'/0'])" };
const lines = (...records) => records.map((each) => JSON.stringify(each)).join('\n');
const CLEAN = lines(RENT, COIN);

test.each([
  ['UTF-8', fromUtf8(CLEAN)],
  ['a byte-order mark, CRLF and blank lines', fromUtf8(`\ufeff\r\n${CLEAN.replace('\n', '\r\n \r\n')}\r\n`)],
  ['UTF-16', Buffer.from(`\ufeff${CLEAN}`, 'utf16le')],
  ['big-endian UTF-16', Buffer.from(`\ufeff${CLEAN}`, 'utf16le').swap16()],
  [
    'types typed loosely, and commas after lines',
    fromUtf8(`${lines({ ...RENT, type: ' TX ' })},\n${lines({ ...COIN, type: 'ｏｕｔｐｕｔ' })},`),
  ],
  ['ids in capitals', fromUtf8(CLEAN.replaceAll(TXID, TXID.toUpperCase()))],
])('a file with %s is read', (_, file) => {
  const report = { imported: 2, shortened: 0, ignored: 0, frozen: 0, badLines: [] };
  expect(readBip329(file)).toEqual({ labels: [RENT, COIN], freezes: new Map(), report });
});

test('whatever is not taken as it stands is reported', () => {
  const odd = lines(
    { ...RENT, label: '🙂'.repeat(300) },
    { type: 'output', ref: COIN.ref, spendable: false },
    { type: 'constructor', ref: 'x', label: 'y' },
    { ...RENT, ref: 'abc' },
    { ...RENT, label: 7 },
    null,
    { ...COIN, spendable: 'no' },
    { ...COIN, type: 'utxo', spendable: false },
  );
  expect(readBip329(fromUtf8(`${odd}\n{"type":`))).toEqual({
    labels: [{ ...RENT, label: '🙂'.repeat(255) }],
    freezes: new Map([[COIN.ref, true]]),
    report: { imported: 1, shortened: 1, ignored: 1, frozen: 1, badLines: [4, 5, 6, 7, 8, 9] },
  });
});

test.each([
  [/not UTF-8/, Buffer.from(CLEAN, 'latin1')],
  [/no BIP 329 labels/, fromUtf8('txid,label\n')],
  [/no BIP 329 labels/, fromUtf8('')],
  [/over 16 MB/, new Uint8Array(2 ** 24 + 1)],
])('a file is refused as %s', (reason, file) => expect(() => readBip329(file)).toThrow(reason));

test('what is exported comes back the same', () => {
  const property = fc.property(fc.string({ unit: 'binary' }), (text) => {
    const { labels } = readBip329(fromUtf8(lines({ ...RENT, label: text }, COIN)));
    expect(readBip329(fromUtf8(writeBip329(labels, new Set()))).labels).toEqual(labels);
  });
  fc.assert(property, { seed: 329 });
});

test("a transaction shows its own label before its address's, also after a restart", async () => {
  const rig = onchainRig();
  const { wallet, store } = await rig.open();
  const id = txidOf(rig.chain.faucet(wallet.receiveScript(), 100_000n));
  await rig.mine();
  async function start() {
    const notes = await Notes.load(store);
    const history = new History(
      { channels: () => [], payment: async () => undefined },
      wallet,
      notes,
      NETWORKS.regtest,
    );
    const nothing = () => {};
    return {
      item: () => history.item(id),
      labels: labelControls(notes.labels, wallet.frozen, history, nothing, nothing),
    };
  }
  const first = await start();
  const byAddress = { type: 'addr', ref: (await first.item()).address, label: 'Donations' };
  await first.labels.import(fromUtf8(lines(byAddress)));
  await first.labels.set(id, ' From Ana ');
  await expect(first.labels.set(id, 'x'.repeat(256))).rejects.toMatchObject({ code: 'invalidArgument' });
  await expect(first.labels.set(TXID, 'x')).rejects.toMatchObject({ code: 'unknownPayment' });

  const { item, labels } = await start();
  expect((await item()).label).toBe('From Ana');
  await labels.set(id, '');
  expect((await item()).label).toBe('Donations');
  expect(await (await start()).labels.export()).toBe(`${lines(byAddress)}\n`);
});
