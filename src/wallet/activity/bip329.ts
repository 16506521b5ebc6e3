import { LeydenError } from '../../values/errors.ts';
import { displayText } from '../../values/text.ts';
import type { LabelImport } from './label-api.ts';
import { type Label, labelKey, MAX_LABEL_LENGTH } from './labels.ts';

const MAX_BYTES = 16 * 2 ** 20;
const MAX_ORIGIN_LENGTH = 1000;

const HASH = /^[0-9a-f]{64}$/i;
const OUTPOINT = /^[0-9a-f]{64}:\d{1,10}$/i;
const REFS = new Map([
  ['tx', HASH],
  ['addr', /^[0-9a-z]{14,90}$/i],
  ['pubkey', /^([0-9a-f]{64}|[0-9a-f]{66}|[0-9a-f]{130})$/i],
  ['input', OUTPOINT],
  ['output', OUTPOINT],
  ['xpub', /^[a-z]pub[0-9a-z]{100,110}$/i],
  ['payment', HASH],
]);

/** Base 58 is the only form in which case matters. */
const isBase58 = (type: string, ref: string): boolean =>
  type === 'xpub' || (type === 'addr' && !/^(bc|tb|bcrt)1/i.test(ref));

/** One spelling for each thing, so that an output's is the name of its coin. */
const plainRefOf = (type: string, ref: string): string =>
  isBase58(type, ref) ? ref : ref.toLowerCase().replace(/:0+(?=\d)/, ':');

/** By the value of `spendable`. Some wallets write it as text. */
const FREEZES = new Map<unknown, boolean>([
  [false, true],
  ['false', true],
  [true, false],
  ['true', false],
]);

const refused = (sentence: string): LeydenError => new LeydenError('malformed', sentence);

/** The BIP asks for UTF-8. Windows also saves UTF-16, which it marks; a legacy code page could only be guessed. */
function textOf(file: Uint8Array): string {
  if (file.length > MAX_BYTES) throw refused('This file is over 16 MB. Split it between lines, and import each part.');
  const encoding = { '255,254': 'utf-16le', '254,255': 'utf-16be' }[file.subarray(0, 2).join()] ?? 'utf-8';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(file);
  } catch {
    throw refused('This file is not UTF-8 text. Save it as UTF-8, or export it again from the other wallet.');
  }
}

function fieldsOf(line: string): Record<string, unknown> {
  try {
    return Object(JSON.parse(line));
  } catch {
    return {};
  }
}

/** Files are also edited by hand. */
const tidied = (value: unknown) => (typeof value === 'string' ? value.normalize('NFKC').trim() : undefined);

interface Contents {
  readonly labels: Label[];
  /** Whether to freeze each output whose record says. The others stay as they are. */
  readonly freezes: Map<string, boolean>;
  readonly report: Omit<LabelImport, 'thawed'>;
}

/** A bad line spoils only itself. Where two lines label one thing, the later counts. */
export function readBip329(file: Uint8Array): Contents {
  const labels = new Map<string, Label>();
  const freezes = new Map<string, boolean>();
  const badLines: number[] = [];
  const counts = { shortened: 0, ignored: 0 };
  for (const [index, line] of textOf(file)
    .split(/\r\n?|\n/)
    .entries()) {
    // Trimming also takes the byte-order marks that joining files leaves behind.
    if (line.trim() === '') continue;
    const { label = null, origin, spendable = null, ...fields } = fieldsOf(line.trim().replace(/,$/, ''));
    const [type, ref] = [tidied(fields.type)?.toLowerCase(), tidied(fields.ref)];
    const isRecord = type !== undefined && ref !== undefined && (label === null || typeof label === 'string');
    const freeze = type === 'output' ? FREEZES.get(spendable) : undefined;
    // Passing over a `spendable` that cannot be read would leave a coin to be spent, without a word.
    const isUnclear = spendable !== null && freeze === undefined && (type === 'output' || !REFS.has(type ?? ''));
    if (!isRecord || isUnclear || REFS.get(type)?.test(ref) === false) {
      badLines.push(index + 1);
      continue;
    }
    const plainRef = plainRefOf(type, ref);
    if (freeze !== undefined) freezes.set(plainRef, freeze);
    const characters = [...displayText(label ?? '').trim()];
    if (characters.length === 0 || !REFS.has(type)) {
      if (freeze === undefined) counts.ignored++;
      continue;
    }
    if (characters.length > MAX_LABEL_LENGTH) counts.shortened++;
    labels.set(labelKey(type, plainRef), {
      type,
      ref: plainRef,
      label: characters.slice(0, MAX_LABEL_LENGTH).join(''),
      ...(typeof origin === 'string' && origin.length <= MAX_ORIGIN_LENGTH && { origin: displayText(origin) }),
    });
  }
  if (labels.size + freezes.size + counts.ignored === 0) {
    throw refused('This file has no BIP 329 labels, which are one JSON object a line, each with a "type" and a "ref".');
  }
  const frozen = [...freezes.values()].filter(Boolean).length;
  return { labels: [...labels.values()], freezes, report: { imported: labels.size, frozen, ...counts, badLines } };
}

/** A frozen output gets a record even if it has no label. */
export function writeBip329(labels: readonly Label[], frozen: ReadonlySet<string>): string {
  const unlabelled = new Set(frozen);
  const records = labels.map(({ type, ref, label, origin }) => {
    const isFrozen = type === 'output' && unlabelled.delete(ref);
    return { type, ref, label, origin, ...(isFrozen && { spendable: false }) };
  });
  const rest = [...unlabelled].map((ref) => ({ type: 'output', ref, spendable: false }));
  return [...records, ...rest].map((each) => `${JSON.stringify(each)}\n`).join('');
}
