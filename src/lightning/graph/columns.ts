/** Rearranging the graph's typed arrays. */

type Column = Uint8Array | Uint16Array | Uint32Array | Int32Array | Float64Array | BigUint64Array;

/** A column with `room` rows of `width` values. Given `kept`, it has only those rows, in that order. */
export function resized(column: Column, width: number, room: number, kept?: Int32Array): Column {
  const result = new (column.constructor as new (length: number) => Column)(room * width);
  const [from, to] = [new Uint8Array(column.buffer), new Uint8Array(result.buffer)];
  if (!kept) {
    to.set(from);
    return result;
  }
  // Most rows stay, so they are copied in runs.
  const rowBytes = width * column.BYTES_PER_ELEMENT;
  for (let row = 0, run = 1; row < kept.length; row += run) {
    const first = kept[row] as number;
    for (run = 1; kept[row + run] === first + run; ) run++;
    to.set(from.subarray(first * rowBytes, (first + run) * rowBytes), row * rowBytes);
  }
  return result;
}

/** Those numbers below `count` that are wanted, in rising order. */
export function numbersWhere(count: number, wanted: (index: number) => boolean): Int32Array {
  const found = new Int32Array(count);
  let length = 0;
  for (let index = 0; index < count; index++) if (wanted(index)) found[length++] = index;
  return found.subarray(0, length);
}
