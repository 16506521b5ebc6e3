import { Transaction as Psbt, p2wpkh, TEST_NETWORK } from '@scure/btc-signer';
import { pubECDSA, randomPrivateKeyBytes } from '@scure/btc-signer/utils.js';
import * as ldk from 'lightningdevkit';
import { formatOutpoint, type Transaction, txidOf } from '../../../../src/bitcoin/transaction.ts';
import type { Coin } from '../../../../src/node/ports/funds.ts';
import { type FeeratePerKw, feeFor, type Sat, total } from '../../../../src/values/amounts.ts';
import { equalBytes } from '../../../../src/values/bytes.ts';
import { keep, toLdkOutpoint } from './bindings.ts';

const REGTEST = { ...TEST_NETWORK, bech32: 'bcrt' };
/** An empty scriptSig, and a witness of a signature and a key. */
const SATISFACTION_WEIGHT = 4n + 109n;
/** One P2WPKH input, a P2WSH output and P2WPKH change. */
const FUNDING_WEIGHT = 610;

/** LDK's on-chain money: the confirmed coins of one P2WPKH key. */
export class OnchainWallet {
  readonly #secret = randomPrivateKeyBytes();
  readonly #payment = p2wpkh(pubECDSA(this.#secret), REGTEST);
  readonly script: Uint8Array = this.#payment.script;
  readonly address: string = this.#payment.address;
  readonly #confirmed: () => readonly Transaction[];
  /** Coins given to funding transactions, which may not have confirmed yet. */
  readonly #promised = new Set<string>();

  /** `confirmed` gives every transaction of the best chain, in order. */
  constructor(confirmed: () => readonly Transaction[]) {
    this.#confirmed = confirmed;
  }

  balance(): Sat {
    return total(this.#coins());
  }

  /** A signed transaction that pays `amount` to `script` from a single coin. */
  fund(script: Uint8Array, amount: bigint, feerate: FeeratePerKw): Uint8Array {
    const cost = amount + feeFor(FUNDING_WEIGHT, feerate);
    const coin = this.#free().find((each) => each.amount > cost);
    if (!coin) throw new Error(`LDK's wallet has no confirmed coin above ${cost} sat. Give it one first.`);
    this.#promised.add(formatOutpoint(coin.outpoint));
    const psbt = new Psbt();
    psbt.addInput({ ...coin.outpoint, witnessUtxo: { script: coin.script, amount: coin.amount } });
    psbt.addOutput({ script, amount });
    psbt.addOutput({ script: this.script, amount: coin.amount - cost });
    return this.#sign(psbt);
  }

  /** The wallet as LDK uses it to pay the fees of anchor channels. */
  asSource(): ldk.WalletSource {
    const utxo = ({ outpoint, amount, script }: Coin) =>
      ldk.Utxo.constructor_new(toLdkOutpoint(outpoint), ldk.TxOut.constructor_new(amount, script), SATISFACTION_WEIGHT);
    const lenient = { allowUnknown: true, allowUnknownInputs: true, allowUnknownOutputs: true };
    return keep(
      ldk.WalletSource.new_impl({
        list_confirmed_utxos: () => ldk.Result_CVec_UtxoZNoneZ.constructor_ok(this.#free().map(utxo)),
        get_change_script: () => ldk.Result_CVec_u8ZNoneZ.constructor_ok(this.script),
        sign_psbt: (psbt) => ldk.Result_TransactionNoneZ.constructor_ok(this.#sign(Psbt.fromPSBT(psbt, lenient))),
      }),
    );
  }

  /** Signs the wallet's own inputs, and leaves any others for LDK. */
  #sign(psbt: Psbt): Uint8Array {
    for (let index = 0; index < psbt.inputsLength; index++) {
      const spent = psbt.getInput(index).witnessUtxo;
      if (!spent || !equalBytes(spent.script, this.script)) continue;
      psbt.signIdx(this.#secret, index);
      psbt.finalizeIdx(index);
    }
    return psbt.toBytes(true, true);
  }

  #free(): Coin[] {
    return this.#coins().filter((coin) => !this.#promised.has(formatOutpoint(coin.outpoint)));
  }

  #coins(): Coin[] {
    const coins = new Map<string, Coin>();
    for (const tx of this.#confirmed()) {
      for (const input of tx.inputs) coins.delete(formatOutpoint(input.outpoint));
      tx.outputs.forEach((output, index) => {
        if (!equalBytes(output.script, this.script)) return;
        const outpoint = { txid: txidOf(tx), index };
        coins.set(formatOutpoint(outpoint), { ...output, outpoint });
      });
    }
    return [...coins.values()];
  }
}
