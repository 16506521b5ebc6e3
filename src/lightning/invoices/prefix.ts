/** BOLT 11's human-readable part: `ln`, the network, and an amount if there is one. */
import { NETWORKS } from '../../bitcoin/networks.ts';
import { MAX_MONEY, msat, toMsat } from '../../values/amounts.ts';
import { LeydenError, present } from '../../values/errors.ts';
import { quoted } from '../../values/text.ts';
import { type InvoiceFields, invalidInvoice } from './invoice.ts';

type Prefix = Pick<InvoiceFields, 'network' | 'amount'>;

/** Each multiplier in pico-bitcoin, largest first. */
const UNITS = Object.entries({ '': 10n ** 12n, m: 10n ** 9n, u: 10n ** 6n, n: 10n ** 3n, p: 1n });
const PICO_PER_MSAT = 10n;

/** Throws `invalidAmount` for an amount that no one could pay. */
export function encodePrefix({ network, amount }: Prefix): string {
  const start = `ln${NETWORKS[network].invoicePrefix}`;
  if (amount === undefined) return start;
  if (amount <= 0n || amount > toMsat(MAX_MONEY)) {
    throw new LeydenError(
      'invalidAmount',
      'The amount of an invoice must be above zero and at most 21 million bitcoin. Leave it out to let the payer choose.',
    );
  }
  const pico = amount * PICO_PER_MSAT;
  const largest = UNITS.find(([, size]) => pico % size === 0n);
  const [multiplier, unit] = present(largest, 'a multiplier');
  return `${start}${pico / unit}${multiplier}`;
}

export function decodePrefix(prefix: string): Prefix {
  const [, start = '', digits = '', multiplier = ''] = /^(\D*)(\d*)(.*)$/.exec(prefix) ?? [];
  const network = Object.values(NETWORKS).find(({ invoicePrefix }) => start === `ln${invoicePrefix}`)?.name;
  if (!network) throw invalidInvoice(`begins with ${quoted(start)}, which is no Bitcoin network`);
  if (digits === '') return { network };
  const unit = UNITS.find(([letter]) => letter === multiplier)?.[1];
  if (!unit) throw invalidInvoice(`has an amount with the unknown multiplier ${quoted(multiplier)}`);
  const pico = BigInt(digits) * unit;
  if (pico % PICO_PER_MSAT !== 0n) throw invalidInvoice('has an amount that is not a whole number of millisatoshis');
  const amount = msat(pico / PICO_PER_MSAT);
  if (amount === 0n) throw invalidInvoice('has an amount of zero');
  if (amount > toMsat(MAX_MONEY)) throw invalidInvoice('has an amount above all the bitcoin there is');
  return { network, amount };
}
