/** Bitcoin addresses: Base58Check, and segwit by BIP 173 and BIP 350. */
import { base58, bech32, bech32m } from '@scure/base';
import { sha256d } from '../crypto/index.ts';
import { concatBytes, equalBytes } from '../values/bytes.ts';
import { LeydenError } from '../values/errors.ts';
import { quoted } from '../values/text.ts';
import { NETWORKS, type Network, type NetworkName } from './networks.ts';
import { assemble, witnessProgram } from './script.ts';

/** `futureSegwit` is a witness program with no meaning yet, to which BIP 350 lets wallets send. */
export type AddressType = 'p2pkh' | 'p2sh' | 'p2wpkh' | 'p2wsh' | 'p2tr' | 'futureSegwit';

export interface Address {
  /** As we would write it: a segwit address is in lower case. */
  readonly text: string;
  readonly type: AddressType;
  readonly script: Uint8Array;
  /** Every network that writes addresses this way: the test networks share prefixes. */
  readonly networks: readonly NetworkName[];
}

const MAX_LENGTH = 90;
const HASH160_LENGTH = 20;
const BASE58_CHECKSUM_LENGTH = 4;
const BASE58_BYTES = 1 + HASH160_LENGTH + BASE58_CHECKSUM_LENGTH;
/** Characters after the separator, for a program of 20 and of 32 bytes. */
const SEGWIT_CHARACTERS = { keyHash: 39, full: 59 };

const CUT_SHORT = 'is cut short: characters are missing, so its checksum does not match';
const BAD_CHECKSUM = 'has a checksum that does not match, so a character is mistyped or missing';

const invalid = (flaw: string): LeydenError =>
  new LeydenError('invalidAddress', `This address ${flaw}. Copy it again, or ask the recipient for another.`);

const networksWhere = (matches: (network: Network) => boolean): NetworkName[] =>
  Object.values(NETWORKS)
    .filter(matches)
    .map(({ name }) => name);

export const p2pkhScript = (keyHash: Uint8Array): Uint8Array =>
  assemble('DUP', 'HASH160', keyHash, 'EQUALVERIFY', 'CHECKSIG');
export const p2shScript = (scriptHash: Uint8Array): Uint8Array => assemble('HASH160', scriptHash, 'EQUAL');

/** The type and hash of an output from before segwit, or `undefined` for any other script. */
export function legacyOutput(script: Uint8Array): { type: 'p2pkh' | 'p2sh'; hash: Uint8Array } | undefined {
  const keyHash = script.subarray(3, -2);
  if (keyHash.length === HASH160_LENGTH && equalBytes(script, p2pkhScript(keyHash))) {
    return { type: 'p2pkh', hash: keyHash };
  }
  const hash = script.subarray(2, -1);
  return hash.length === HASH160_LENGTH && equalBytes(script, p2shScript(hash)) ? { type: 'p2sh', hash } : undefined;
}

/** `undefined` if BIP 141 allows no such program. */
export function segwitType(version: number, { length }: Uint8Array): AddressType | undefined {
  if (version > 16 || length < 2 || length > 40) return undefined;
  if (version > 0) return version === 1 && length === 32 ? 'p2tr' : 'futureSegwit';
  if (length === HASH160_LENGTH) return 'p2wpkh';
  return length === 32 ? 'p2wsh' : undefined;
}

/** What rules `text` out as Bech32 before its checksum is looked at, in words that follow "This address". */
export function bech32Flaw(text: string): string | undefined {
  if (text.includes('…') || text.includes('...')) return 'is cut short: dots stand for a part of it';
  const stray = /[^a-z0-9]/i.exec(text) ?? /[bio]/i.exec(text.slice(text.lastIndexOf('1') + 1));
  if (stray) return `contains ${quoted(stray[0])}, a character that cannot be part of it`;
  if (/[a-z]/.test(text) && /[A-Z]/.test(text))
    return 'is in mixed case, but must be all capitals or all small letters';
  return text.includes('1') ? undefined : 'lacks the separator "1" after its prefix';
}

const segwitCoder = (version: number) => (version === 0 ? bech32 : bech32m);

function decodeSegwit(text: string, prefix: string): Address {
  const flaw = bech32Flaw(text);
  if (flaw) throw invalid(flaw);
  const decoded = bech32.decodeUnsafe(text) || bech32m.decodeUnsafe(text);
  if (!decoded) {
    const characters = text.length - prefix.length - 1;
    const { keyHash, full } = SEGWIT_CHARACTERS;
    throw invalid(characters < full && characters !== keyHash ? CUT_SHORT : BAD_CHECKSUM);
  }
  const networks = networksWhere(({ addressPrefix }) => addressPrefix === decoded.prefix);
  if (networks.length === 0) throw invalid(`begins with ${quoted(decoded.prefix)}, which is no Bitcoin network`);
  const [version, ...words] = decoded.words;
  const program = bech32.fromWordsUnsafe(words);
  if (version === undefined || !program) throw invalid('does not hold a whole witness program');
  const type = segwitType(version, program);
  if (!type) throw invalid(`holds a version ${version} program of ${program.length} bytes, which segwit forbids`);
  if (!segwitCoder(version).decodeUnsafe(text)) throw invalid(`has the wrong kind of checksum for version ${version}`);
  return { text: text.toLowerCase(), type, script: assemble(version, program), networks };
}

const base58Checksum = (payload: Uint8Array): Uint8Array => sha256d(payload).subarray(0, BASE58_CHECKSUM_LENGTH);

function decodeBase58(text: string): Address {
  const stray = /[^1-9A-HJ-NP-Za-km-z]/.exec(text);
  if (stray) throw invalid(`contains ${quoted(stray[0])}, a character that cannot be part of it`);
  const bytes = base58.decode(text);
  if (bytes.length < BASE58_BYTES) throw invalid(CUT_SHORT);
  const payload = bytes.subarray(0, -BASE58_CHECKSUM_LENGTH);
  if (!equalBytes(base58Checksum(payload), bytes.subarray(payload.length))) throw invalid(BAD_CHECKSUM);
  for (const type of ['p2pkh', 'p2sh'] as const) {
    const networks = networksWhere((network) => network.base58[type] === payload[0]);
    if (networks.length === 0 || bytes.length !== BASE58_BYTES) continue;
    const hash = payload.subarray(1);
    return { text, type, script: type === 'p2pkh' ? p2pkhScript(hash) : p2shScript(hash), networks };
  }
  throw invalid('is not for a Bitcoin network');
}

/** Reads an address of any network. Throws `invalidAddress`, naming the cause. */
export function decodeAddress(text: string): Address {
  if (text === '') throw invalid('is empty');
  if (text.length > MAX_LENGTH) throw invalid('is too long to be one');
  const lowered = text.toLowerCase();
  // Another coin's segwit address goes the same way, to be refused for its prefix.
  const prefix =
    Object.values(NETWORKS).find(({ addressPrefix }) => lowered.startsWith(`${addressPrefix}1`))?.addressPrefix ??
    (bech32.decodeUnsafe(text) || bech32m.decodeUnsafe(text) || undefined)?.prefix;
  return prefix === undefined ? decodeBase58(text) : decodeSegwit(text, prefix);
}

/** Throws `wrongNetwork` unless `address` can be paid on `network`. */
export function checkAddressNetwork({ networks }: Address, { name }: Network): void {
  if (networks.includes(name)) return;
  throw new LeydenError(
    'wrongNetwork',
    `This address is for another network, ${networks.join(' or ')}, and this wallet is on ${name}. Ask for a ${name} address.`,
  );
}

/** The output script that pays an address. Throws `invalidAddress` or `wrongNetwork`. */
export function addressToScript(text: string, network: Network): Uint8Array {
  const address = decodeAddress(text);
  checkAddressNetwork(address, network);
  return address.script;
}

/** `undefined` for a script that has no address, such as `OP_RETURN`. */
export function scriptToAddress(script: Uint8Array, network: Network): string | undefined {
  const witness = witnessProgram(script);
  if (witness && segwitType(witness.version, witness.program)) {
    return segwitCoder(witness.version).encode(network.addressPrefix, [
      witness.version,
      ...bech32.toWords(witness.program),
    ]);
  }
  const legacy = legacyOutput(script);
  if (!legacy) return undefined;
  const payload = concatBytes(Uint8Array.of(network.base58[legacy.type]), legacy.hash);
  return base58.encode(concatBytes(payload, base58Checksum(payload)));
}
