/** Checks of what a caller passes to a send. Each throws `invalidArgument`. */
import { LeydenError } from '../../values/errors.ts';

export const invalid = (sentence: string): LeydenError => new LeydenError('invalidArgument', sentence);

export function checkCount(name: string, value: number, most: number): void {
  if (Number.isInteger(value) && value >= 1 && value <= most) return;
  throw invalid(`The option ${name} is ${value}. Use a whole number from 1 to ${most}.`);
}

/** In lower case only, or one id would have several spellings and a repeat could pass for a new payment. */
export function checkHexId(what: string, id: string): void {
  if (typeof id !== 'string' || !/^[0-9a-f]{64}$/.test(id)) throw invalid(`A ${what} is 64 hex digits in lower case.`);
}

export function checkNodeId(id: string): void {
  if (!/^0[23][0-9a-f]{64}$/.test(id))
    throw invalid('A node id is 66 hex digits in lower case, beginning with 02 or 03.');
}

export function checkBytes32(what: string, bytes: Uint8Array): void {
  if (!(bytes instanceof Uint8Array) || bytes.length !== 32) throw invalid(`A ${what} is 32 bytes.`);
}
