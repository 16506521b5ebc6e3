import { readdirSync, readFileSync } from 'node:fs';
import { parseSync, Visitor } from 'vite';
import { expect, test } from 'vitest';
import { catalogue as de } from './de/index.ts';
import { catalogue as en } from './en/index.ts';
import { catalogue as es } from './es/index.ts';

const UI = new URL('..', import.meta.url);
/** Names, units and the shapes of URLs, which are the same in every language. */
const UNIVERSAL = /\b(Leyden|Lightning|WebAssembly|JavaScript|sat|BTC|vB)\b|\S+:\/\/\S*/g;
const SPOKEN_ATTRIBUTES = ['aria-label', 'alt', 'title', 'label', 'hint', 'note', 'what', 'submit'];
const KEYS = ['Enter', 'Escape', 'Backspace', 'Home', 'End', 'Tab', 'Delete'];
/** A capitalised word by itself, or one that starts a sentence. Class names and ids are in lower case. */
const PROSE = /(^|\s)[A-Z][a-z]+($|[.…?,!]| [a-z])/;

/** The text in a component that a person would read, and that does not come from a catalogue. */
function wordsIn(source: string): string[] {
  const found: string[] = [];
  const forDevelopers = new Set();
  const check = (text: unknown, pattern: RegExp) => {
    if (typeof text !== 'string' || KEYS.includes(text)) return;
    if (pattern.test(text.replace(UNIVERSAL, ''))) found.push(text.trim());
  };
  new Visitor({
    JSXText: ({ value }) => check(value.replace(/&\w+;/g, ''), /[a-z]{2}/i),
    JSXAttribute: ({ name, value }) => SPOKEN_ATTRIBUTES.includes(name.name) && check(value?.value, /[a-z]{2}/),
    // What is meant for the user is a `Refusal`.
    NewExpression: ({ callee, arguments: [message] }) => callee.name === 'Error' && forDevelopers.add(message.start),
    Literal: ({ value, start }) => !forDevelopers.has(start) && check(value, PROSE),
    TemplateElement: ({ value }) => check(value.cooked, PROSE),
  }).visit(parseSync('component.tsx', source).program);
  return [...new Set(found)];
}

test('words are found wherever a component can hold them', () => {
  const source = `<a className="button quiet" title="go back">{ok ? 'Done' : \`Wait for \${n}\`} or not <b>sat</b></a>`;
  expect(wordsIn(source)).toEqual(['go back', 'Done', 'Wait for', 'or not']);
});

test('every component takes its words from the catalogue', () => {
  const files = readdirSync(UI, { recursive: true }).filter((file) => file.endsWith('.tsx'));
  expect(files).toContain('shell.tsx');
  const left = files.flatMap((file) =>
    wordsIn(readFileSync(new URL(file, UI), 'utf8')).map((words) => `${file}: ${words}`),
  );
  expect(left).toEqual([]);
});

function* messagesOf(group, path = '') {
  for (const [key, value] of Object.entries(group)) {
    if (typeof value === 'object') yield* messagesOf(value, `${path}${key}.`);
    else yield [`${path}${key}`, value];
  }
}

test.each([
  ['Spanish', es],
  ['German', de],
])('%s leaves no sentence in English', (_, catalogue) => {
  const translated = new Map(messagesOf(catalogue));
  const sentences = [...messagesOf(en)].filter(([, words]) => typeof words === 'string' && /(\w+ ){3}/.test(words));
  expect(sentences.length).toBeGreaterThan(100);
  expect(sentences.filter(([key, words]) => !translated.get(key) || translated.get(key) === words)).toEqual([]);
});
