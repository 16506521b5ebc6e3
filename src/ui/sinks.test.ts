import { readdirSync, readFileSync } from 'node:fs';
import { parseSync, Visitor } from 'vite';
import { expect, test } from 'vitest';

const ROOT = new URL('../..', import.meta.url);

/** Names through which a string becomes markup or code. */
const PARSES =
  /^(dangerouslySetInnerHTML|(inner|outer)HTML|insertAdjacentHTML|(set|parse)HTMLUnsafe|src[dD]oc|DOMParser|createContextualFragment|setAttribute(NS)?|cssText|insertRule)$/;
/** Calls that run a string, or can take the user or the page to an address. */
const LEAVES =
  /^(eval|Function|(window\.)?open|location\.(assign|replace)|.*\.openWindow|document\.(write(ln)?|createElement))$/;
const SETS_ADDRESS = /(^|\.)(location|href|src|action)$/;
const ADDRESSES = ['href', 'xlinkHref', 'src', 'srcSet', 'action', 'formAction', 'poster', 'data'];
const EMBEDS = ['script', 'iframe', 'object', 'embed', 'base', 'link', 'meta', 'style'];

/** The source text of each place where a value could be taken for anything but text. React escapes all the others. */
function sinksIn(name: string, source: string): string[] {
  const found: string[] = [];
  const textOf = ({ start, end }) => source.slice(start, end);
  const named = ({ name }) => PARSES.test(name) && found.push(name);
  new Visitor({
    Identifier: named,
    JSXIdentifier: named,
    Literal: ({ value }) => named({ name: value }),
    CallExpression: (call) => LEAVES.test(textOf(call.callee)) && call.arguments.length > 0 && found.push(textOf(call)),
    AssignmentExpression: (node) => SETS_ADDRESS.test(textOf(node.left)) && found.push(textOf(node)),
    JSXOpeningElement({ name: { name: tag = '' }, attributes }) {
      if (EMBEDS.includes(tag)) found.push(`<${tag}>`);
      if (!/^[a-z]/.test(tag)) return;
      for (const attribute of attributes) {
        const isComputed = ADDRESSES.includes(attribute.name?.name) && attribute.value.type !== 'Literal';
        if (isComputed) found.push(textOf(attribute));
      }
    },
  }).visit(parseSync(name, source).program);
  return [...new Set(found)];
}

test.each([
  ['<p dangerouslySetInnerHTML={x} />', 'dangerouslySetInnerHTML'],
  ['node.innerHTML = x', 'innerHTML'],
  ["node['outerHTML'] = x", 'outerHTML'],
  ['<a href={x} />', 'href={x}'],
  ['<iframe />', '<iframe>'],
  ['location.href = x', 'location.href = x'],
  ['window.open(x)', 'window.open(x)'],
])('%s is noticed', (source, sink) => {
  expect(sinksIn('component.tsx', source)).toEqual([sink]);
});

test('the app has no way to turn text into markup, and only its own addresses become links', () => {
  const files = ['src/ui/', 'workers/']
    .flatMap((folder) => readdirSync(new URL(folder, ROOT), { recursive: true }).map((file) => folder + file))
    .filter((file) => /(?<!\.test|\.d)\.tsx?$/.test(file));
  const sinks = files.flatMap((file) =>
    sinksIn(file, readFileSync(new URL(file, ROOT), 'utf8')).map((sink) => `${file}: ${sink}`),
  );
  // Add to these only what no other party can steer.
  expect(sinks.sort()).toEqual([
    // Always a fragment of this page.
    'src/ui/components/link.tsx: href={hrefOf(to)}',
    // A blob of the app's, which is saved and never opened.
    "src/ui/state/download.ts: document.createElement('a')",
    "src/ui/state/qr-reader.ts: document.createElement('canvas')",
    // Holds a fixed sample of text, and is never shown.
    "src/ui/state/warm-fonts.ts: document.createElement('span')",
    'workers/service-worker.ts: self.clients.openWindow(root)',
  ]);
});
