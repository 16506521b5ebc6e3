/** The table as Markdown: the lower part of `docs/api.md`. */
import type { Effect, Endpoint } from './endpoint.ts';
import { EVENTS } from './events.ts';
import { byJsonName, type Field, type Fields } from './fields.ts';
import { ENDPOINTS } from './table.ts';

const EFFECTS: Record<Effect, string> = {
  reads: 'Reads',
  changes: 'Changes',
  spends: 'Spends within the budget',
  spendsUnmetered: 'Spends; refused to a key with a budget',
};

const ACCESS = { anyKey: '; for any key', admin: '; for admin keys only' };

const table = (head: readonly string[], rows: readonly (readonly string[])[]): string =>
  [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');

const marked = (name: string, { isOptional }: Field): string => `\`${name}${isOptional ? '?' : ''}\``;

const rowsOf = (fields: Fields): string[][] =>
  byJsonName(fields).map(([name, field]) => [marked(name, field), field.label, field.note ?? '']);

const fieldTable = (title: string, fields: Fields): string[] =>
  Object.keys(fields).length > 0 ? [table([title, 'Type', 'Notes'], rowsOf(fields))] : [];

/** Every named object that `fields` hold, however deep. */
const objectsIn = (fields: Fields): [string, Fields][] =>
  Object.values(fields).flatMap(({ holds }) => (holds ? [[holds.name, holds.fields], ...objectsIn(holds.fields)] : []));

const describeEndpoint = ([name, { summary, request, reply }]: [string, Endpoint]): string[] => [
  `### ${name}`,
  summary,
  ...fieldTable('Request', request),
  ...(reply === 'events' ? [] : fieldTable('Reply', reply)),
];

const overviewRow = ([name, { effect, access }]: [string, Endpoint]): string[] => [
  `[${name}](#${name.toLowerCase()})`,
  EFFECTS[effect] + (access ? ACCESS[access] : ''),
];

const eventRow = ([kind, fields]: [string, Fields]): string[] => [
  `\`${kind}\``,
  byJsonName(fields)
    .map(([name, field]) => marked(name, field) + (field.holds ? ` (${field.label})` : ''))
    .join(', '),
];

export function reference(): string {
  const endpoints: [string, Endpoint][] = Object.entries(ENDPOINTS);
  const declared = endpoints.flatMap(([, { request, reply }]) => (reply === 'events' ? [request] : [request, reply]));
  const objects = new Map([...declared, ...Object.values(EVENTS)].flatMap(objectsIn));
  const sections = [
    '## Endpoints',
    table(['Endpoint', 'Effect'], endpoints.map(overviewRow)),
    ...endpoints.flatMap(describeEndpoint),
    '## Kinds of event',
    table(['`kind`', 'Fields beside `id`'], Object.entries(EVENTS).map(eventRow)),
    '## Objects',
    ...[...objects]
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .flatMap(([name, fields]) => [`### ${name}`, ...fieldTable('Field', fields)]),
  ];
  return `${sections.join('\n\n')}\n`;
}
