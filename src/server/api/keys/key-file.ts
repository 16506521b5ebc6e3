import { parse, stringify, TomlDate, TomlError } from 'smol-toml';
import * as v from 'valibot';
import { MAX_MONEY, msat, toMsat } from '../../../values/amounts.ts';
import { fromHex, toHex } from '../../../values/bytes.ts';
import { LeydenError } from '../../../values/errors.ts';
import { type Grant, RENEWALS } from '../../../wallet/access/grant.ts';

export interface KeyFile extends Omit<Grant, 'id'> {
  readonly key: Uint8Array;
}

/** Strict, since a misspelt limit would otherwise be no limit. */
const schema = v.strictObject({
  key: v.pipe(v.string(), v.regex(/^[0-9a-fA-F]{64}$/)),
  permissions: v.array(v.string()),
  expires_at: v.optional(
    v.pipe(
      v.instance(TomlDate),
      v.check((date) => date.isDateTime() && !date.isLocal()),
    ),
  ),
  budget: v.optional(
    v.strictObject({
      amount_msat: v.pipe(v.bigint(), v.minValue(0n), v.maxValue<bigint, bigint>(toMsat(MAX_MONEY))),
      renewal: v.picklist(RENEWALS),
    }),
  ),
});

const EXPECTED: Readonly<Record<string, string>> = {
  key: '`key` must be 64 hex digits in quotes.',
  permissions: '`permissions` must be a list of endpoints in quotes.',
  expires_at: '`expires_at` must be a date and time with its zone, such as 2030-01-01T00:00:00Z.',
  budget: `\`[budget]\` must have a whole \`amount_msat\` and a \`renewal\`: ${RENEWALS.join(', ')}.`,
};

function parseToml(text: string): unknown {
  try {
    return parse(text, { integersAsBigInt: true });
  } catch (error) {
    // The parser's own message quotes the file.
    if (error instanceof TomlError) throw new LeydenError('malformed', `Line ${error.line} is not valid TOML.`);
    throw error;
  }
}

/** Throws `malformed`, with a sentence that quotes nothing from the file. */
export function parseKeyFile(text: string): KeyFile {
  const result = v.safeParse(schema, parseToml(text));
  if (!result.success) {
    const field = result.issues[0].path?.[0].key;
    const expected = Object.entries(EXPECTED).find(([name]) => name === field)?.[1];
    throw new LeydenError('malformed', expected ?? `Its only fields may be ${Object.keys(EXPECTED).join(', ')}.`);
  }
  const { key, permissions, expires_at, budget } = result.output;
  return {
    key: fromHex(key),
    permissions,
    ...(expires_at && { expiresAt: expires_at.getTime() }),
    ...(budget && { budget: { amount: msat(budget.amount_msat), renewal: budget.renewal } }),
  };
}

export const formatKeyFile = ({ key, permissions, expiresAt, budget }: KeyFile): string =>
  stringify({
    key: toHex(key),
    permissions,
    ...(expiresAt !== undefined && { expires_at: new Date(expiresAt) }),
    ...(budget && { budget: { amount_msat: budget.amount, renewal: budget.renewal } }),
  });
