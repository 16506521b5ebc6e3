/** The kinds of value in a node's settings. Each message ends the sentence "The setting … must be". */
import * as v from 'valibot';

export const flag = v.boolean('true or false');
export const text = v.pipe(v.string('text in quotes'), v.nonEmpty('text that is not empty'));

const WHOLE = 'a whole number';
export const whole = v.pipe(v.number(WHOLE), v.safeInteger(WHOLE), v.minValue(0, `${WHOLE}, zero or more`));
export const port = v.pipe(whole, v.maxValue(65535, 'a number from 0 to 65535'));

export const listOf = <Item extends v.GenericSchema>(item: Item) => v.array(item, 'a list in square brackets');

/** Every entry may be left out. An unknown one is refused, since it is most likely a misspelt one. */
export const table = <Entries extends v.ObjectEntries>(
  entries: Entries,
): v.SchemaWithPartial<v.StrictObjectSchema<Entries, 'a table of settings'>, undefined> =>
  v.partial(v.strictObject(entries, 'a table of settings'));

export function urlWith(...schemes: string[]) {
  const expected = `a URL that begins with ${schemes.map((scheme) => `${scheme}://`).join(' or ')}`;
  const fits = (url: string) => schemes.some((scheme) => url.startsWith(`${scheme}://`));
  return v.pipe(v.string(expected), v.check(fits, expected));
}

export const snakeCase = (name: string): string => name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

/** TOML's `snake_case` keys as the `camelCase` of the flags and the library, in nested tables too. */
export function camelCased(value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value) || value instanceof Date) return value;
  const camelCase = (name: string) => name.replace(/_([a-z])/g, (_match, letter: string) => letter.toUpperCase());
  return Object.fromEntries(Object.entries(value).map(([name, entry]) => [camelCase(name), camelCased(entry)]));
}
