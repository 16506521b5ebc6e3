import { InvalidArgumentError } from 'commander';

/** Reads a count or a seed from a command line. */
export const atLeast = (least: number) => (text: string) => {
  if (/^\d{1,15}$/.test(text) && Number(text) >= least) return Number(text);
  throw new InvalidArgumentError(`Use a whole number from ${least} up.`);
};
