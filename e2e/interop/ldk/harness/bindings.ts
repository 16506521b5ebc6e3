import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import * as ldk from 'lightningdevkit';
import type { Outpoint } from '../../../../src/bitcoin/transaction.ts';
import { fromHex, toHex } from '../../../../src/values/bytes.ts';
import type { Txid } from '../../../../src/values/ids.ts';

let loading: Promise<void> | undefined;

/** Instantiates LDK's WASM module, once for the process. */
export function loadLdk(): Promise<void> {
  const path = createRequire(import.meta.url).resolve('lightningdevkit/liblightningjs.wasm');
  loading ??= readFile(path).then(ldk.initializeWasmFromBinary);
  return loading;
}

const kept: unknown[] = [];

/**
 * Keeps an object until the process ends. The bindings free Rust's side when JavaScript's is collected, in any order,
 * and do not always know what Rust still points to.
 */
export function keep<T>(object: T): T {
  kept.push(object);
  return object;
}

/** The value of a Rust `Result`. Throws if it is an error, saying what LDK was asked to do. */
export function unwrap<Value = void>(result: { is_ok(): boolean }, action: string): Value {
  const { res, err } = result as { res?: Value; err?: unknown };
  if (result.is_ok()) return res as Value;
  const detail = err instanceof Object ? `${err.constructor.name} ${'err' in err ? err.err : ''}` : `error ${err}`;
  throw new Error(`LDK could not ${action}: ${detail}`);
}

/** The value of a Rust `Option`, if it has one. */
export const optional = <Value>(option: object): Value | undefined => (option as { some?: Value }).some;

/** An optional short channel id. The bindings read it as signed, which matters for our aliases. */
export function optionalChannel(option: ldk.Option_u64Z): bigint | undefined {
  const id = optional<bigint>(option);
  return id === undefined ? undefined : BigInt.asUintN(64, id);
}

export const toLdkOutpoint = ({ txid, index }: Outpoint): ldk.OutPoint =>
  ldk.OutPoint.constructor_new(fromHex(txid).reverse(), index);

export const fromLdkOutpoint = (point: ldk.OutPoint): Outpoint => ({
  txid: toHex(point.get_txid().reverse()) as Txid,
  index: point.get_index(),
});
