import type { Network } from '../../bitcoin/networks.ts';
import { p2wpkh, p2wpkhScriptCode } from '../../bitcoin/script.ts';
import { SIGHASH_ALL, sighash, witnessSignature } from '../../bitcoin/sighash.ts';
import { formatOutpoint, type Transaction } from '../../bitcoin/transaction.ts';
import { sha256, sign } from '../../crypto/index.ts';
import type { Coin } from '../../node/ports/funds.ts';
import { toHex } from '../../values/bytes.ts';
import { present } from '../../values/errors.ts';
import { childKey, type ExtendedKey, HARDENED, masterKey } from './bip32.ts';

export const BRANCHES = ['receive', 'change'] as const;
export type Branch = (typeof BRANCHES)[number];

export interface OwnAddress {
  readonly branch: Branch;
  readonly index: number;
  readonly script: Uint8Array;
}

const P2WPKH_LENGTH = 22;

/** The first BIP 84 account of a seed: `m/84'/coin'/0'/branch/index`. It knows the addresses derived so far. */
export class Keychain {
  /** Tells this account from any other, and reveals none of its addresses. */
  readonly fingerprint: Uint8Array;
  readonly #roots: Readonly<Record<Branch, ExtendedKey>>;
  readonly #addresses: Readonly<Record<Branch, OwnAddress[]>> = { receive: [], change: [] };
  readonly #byScript = new Map<string, OwnAddress>();

  constructor(seed: Uint8Array, { coinType }: Network) {
    const account = [84, coinType, 0].reduce((key, index) => childKey(key, HARDENED + index), masterKey(seed));
    this.fingerprint = sha256(account.publicKey);
    this.#roots = { receive: childKey(account, 0), change: childKey(account, 1) };
  }

  address(branch: Branch, index: number): OwnAddress {
    const addresses = this.#addresses[branch];
    while (addresses.length <= index) {
      const script = p2wpkh(childKey(this.#roots[branch], addresses.length).publicKey);
      const address = { branch, index: addresses.length, script };
      addresses.push(address);
      this.#byScript.set(toHex(script), address);
    }
    return addresses[index] as OwnAddress;
  }

  owner(script: Uint8Array): OwnAddress | undefined {
    return script.length === P2WPKH_LENGTH ? this.#byScript.get(toHex(script)) : undefined;
  }

  /** Signs the inputs that spend `coins`, and leaves any others as they are. */
  sign(tx: Transaction, coins: readonly Coin[], entropy?: Uint8Array): Transaction {
    const byOutpoint = new Map(coins.map((coin) => [formatOutpoint(coin.outpoint), coin]));
    const inputs = tx.inputs.map((input, inputIndex) => {
      const coin = byOutpoint.get(formatOutpoint(input.outpoint));
      if (!coin) return input;
      const { branch, index } = present(this.owner(coin.script), 'the key of a coin');
      const { secret, publicKey } = childKey(this.#roots[branch], index);
      const scriptCode = p2wpkhScriptCode(publicKey);
      const signature = sign(
        sighash({ tx, inputIndex, scriptCode, amount: coin.amount, sighashType: SIGHASH_ALL }),
        secret,
        entropy,
      );
      secret.fill(0);
      return { ...input, witness: [witnessSignature(signature), publicKey] };
    });
    return { ...tx, inputs };
  }
}
