/** The API's JSON, declared once: a field checks a request, writes a reply, types the client and fills the reference. */
import * as v from 'valibot';
import { LeydenError } from '../../values/errors.ts';
import { quoted } from '../../values/text.ts';

export interface Field<Value = unknown, Json = unknown, Unit extends string = string> {
  /** Ends the field's name in JSON, so that no number travels without it: `amount` becomes `amountMsat`. */
  readonly unit: Unit;
  /** Its type, as the reference prints it. */
  readonly label: string;
  readonly note?: string;
  readonly isOptional?: true;
  /** The named object that it is, or is a list of. */
  readonly holds?: { readonly name: string; readonly fields: Fields };
  /** Throws `invalidArgument`, naming `path`. */
  read(json: unknown, path: string): Value;
  write(value: Value): Json;
}

export type Fields = Readonly<Record<string, Field>>;

type Optional = { readonly isOptional: true };
type JsonName<F extends Fields, Name extends keyof F> = `${Name & string}${F[Name]['unit']}`;

/** The fields as the node knows them. */
export type ValuesOf<F extends Fields> = {
  readonly [Name in keyof F as F[Name] extends Optional ? never : Name]: ReturnType<F[Name]['read']>;
} & { readonly [Name in keyof F as F[Name] extends Optional ? Name : never]?: ReturnType<F[Name]['read']> };

/** The fields as they travel. */
export type JsonOf<F extends Fields> = {
  readonly [Name in keyof F as F[Name] extends Optional ? never : JsonName<F, Name>]: ReturnType<F[Name]['write']>;
} & {
  readonly [Name in keyof F as F[Name] extends Optional ? JsonName<F, Name> : never]?: ReturnType<F[Name]['write']>;
};

const invalid = (sentence: string): LeydenError => new LeydenError('invalidArgument', sentence);

export const isJsonObject = (json: unknown): json is Record<string, unknown> =>
  typeof json === 'object' && json !== null && !Array.isArray(json);

export const byJsonName = (fields: Fields): [jsonName: string, field: Field, name: string][] =>
  Object.entries(fields).map(([name, field]) => [name + field.unit, field, name]);

/** A single JSON value. `expected` ends the sentence "… must be". */
export function scalar<Value, Json>(
  label: string,
  expected: string,
  schema: v.GenericSchema<Json, Value>,
  write: (value: Value) => Json,
): Field<Value, Json, ''> {
  return {
    unit: '',
    label,
    write,
    read(json, path) {
      const parsed = v.safeParse(schema, json, { abortEarly: true });
      if (!parsed.success) throw invalid(`"${path}" must be ${expected}.`);
      return parsed.output;
    },
  };
}

export const inUnit = <Value, Json, Unit extends string>(
  unit: Unit,
  field: Field<Value, Json, ''>,
): Field<Value, Json, Unit> => ({ ...field, unit });

export const noted = <F extends Field>(field: F, note: string): F => ({ ...field, note });

export const optional = <F extends Field>(field: F, note = field.note): F & Optional => ({
  ...field,
  note,
  isOptional: true,
});

/** More than any request has a use for. */
const MAX_ITEMS = 256;

export const list = <Value, Json>(item: Field<Value, Json, ''>): Field<readonly Value[], readonly Json[], ''> => ({
  unit: '',
  label: `list of ${item.label}`,
  holds: item.holds,
  write: (values) => values.map((value) => item.write(value)),
  read(json, path) {
    if (!Array.isArray(json) || json.length > MAX_ITEMS) {
      throw invalid(`"${path}" must be a list of at most ${MAX_ITEMS} items.`);
    }
    return json.map((each, index) => item.read(each, `${path}[${index}]`));
  },
});

/** `null` counts as absent. An unknown field is refused: a misspelt fee limit must not become the default one. */
export function readFields<F extends Fields>(fields: F, json: Record<string, unknown>, prefix = ''): ValuesOf<F> {
  const known = byJsonName(fields);
  const names = known.map(([jsonName]) => jsonName);
  const stranger = Object.keys(json).find((name) => !names.includes(name));
  if (stranger !== undefined) {
    const wayOut = names.length > 0 ? `Use ${names.join(', ')}.` : 'This endpoint takes none.';
    throw invalid(`There is no field ${quoted(prefix + stranger)}. ${wayOut}`);
  }
  const given = known.filter(([jsonName, field]) => !field.isOptional || (json[jsonName] ?? undefined) !== undefined);
  const values = given.map(([jsonName, field, name]) => [name, field.read(json[jsonName], prefix + jsonName)]);
  return Object.fromEntries(values);
}

/** Writes the declared fields and no others, so that nothing which the node adds later gets out unnoticed. */
export function writeFields<F extends Fields>(fields: F, values: ValuesOf<F>): JsonOf<F> {
  const written = byJsonName(fields).flatMap(([jsonName, field, name]) => {
    const value: unknown = Reflect.get(values, name);
    return value === undefined ? [] : [[jsonName, field.write(value)]];
  });
  return Object.fromEntries(written);
}

export const object = <F extends Fields>(name: string, fields: F): Field<ValuesOf<F>, JsonOf<F>, ''> => ({
  unit: '',
  label: `[${name}](#${name.toLowerCase()})`,
  holds: { name, fields },
  write: (values) => writeFields(fields, values),
  read(json, path) {
    if (!isJsonObject(json)) throw invalid(`"${path}" must be an object.`);
    return readFields(fields, json, `${path}.`);
  },
});
