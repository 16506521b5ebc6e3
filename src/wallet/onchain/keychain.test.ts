import { HDKey } from '@scure/bip32';
import { p2wpkh } from '@scure/btc-signer';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { describeVectors } from '../../../test/vectors.ts';
import { scriptToAddress } from '../../bitcoin/address.ts';
import { NETWORKS } from '../../bitcoin/networks.ts';
import { fromHex } from '../../values/bytes.ts';
import { seedOf } from '../phrase.ts';
import { childKey, HARDENED, masterKey } from './bip32.ts';
import { BRANCHES, Keychain } from './keychain.ts';

const indexesOf = (path) =>
  path
    .split('/')
    .slice(1)
    .map((step) => Number.parseInt(step, 10) + (step.endsWith("'") ? HARDENED : 0));

describeVectors('bips/bip32.json', ({ valid }) => {
  test.each(valid.flatMap(({ seed, chains }) => chains.map((key) => ({ seed, ...key }))))(
    '$path of $seed',
    ({ seed, path, xprv, xpub }) => {
      const { privateKey: secret, chainCode } = HDKey.fromExtendedKey(xprv);
      const { publicKey } = HDKey.fromExtendedKey(xpub);
      expect(indexesOf(path).reduce(childKey, masterKey(fromHex(seed)))).toEqual({ secret, publicKey, chainCode });
    },
  );
});

describeVectors('bips/bip84.json', ({ mnemonic, addresses }) => {
  test.each(addresses)('$path', ({ path, address }) => {
    const [branch, index] = indexesOf(path).slice(3);
    const { script } = new Keychain(seedOf(mnemonic), NETWORKS.mainnet).address(BRANCHES[branch], index);
    expect(scriptToAddress(script, NETWORKS.mainnet)).toBe(address);
  });
});

test('scure finds the same scripts from any seed, on any network', () => {
  const seeds = fc.uint8Array({ minLength: 64, maxLength: 64 });
  const networks = fc.constantFrom(['mainnet', 0], ['signet', 1], ['regtest', 1]);
  const property = fc.property(seeds, networks, fc.nat(1), fc.nat(5), (seed, [network, coin], branch, index) => {
    const theirs = p2wpkh(HDKey.fromMasterSeed(seed).derive(`m/84'/${coin}'/0'/${branch}/${index}`).publicKey).script;
    const keys = new Keychain(seed, NETWORKS[network]);
    expect(keys.address(BRANCHES[branch], index).script).toEqual(theirs);
    expect(keys.owner(theirs)).toMatchObject({ branch: BRANCHES[branch], index });
  });
  fc.assert(property, { seed: 84, numRuns: 15 });
});
