// `npm run bench -- [name] [--json]`, where a name is a group or a row.
import { Command } from 'commander';
import { cryptoBackendName, loadCrypto } from '../src/crypto/index.ts';
import { closeChromium } from './chromium/launch.ts';
import type { Group, Row } from './comparison.ts';
import { browser } from './groups/browser.ts';
import { browserGrowth } from './groups/browser-growth.ts';
import { crypto } from './groups/crypto.ts';
import { download } from './groups/download.ts';
import { graph } from './groups/graph.ts';
import { growth } from './groups/growth.ts';
import { payments } from './groups/payments.ts';
import { resources } from './groups/resources.ts';
import { route } from './groups/route.ts';
import { search } from './groups/search.ts';
import { timing } from './groups/timing.ts';

/** To add a group, write it in groups/ and list it here. */
const GROUPS: Record<string, Group> = {
  crypto,
  timing,
  payments,
  growth: { ...growth, ...browserGrowth },
  graph,
  resources,
  route,
  download,
  browser,
  search,
};

const figure = (value: number): number => Number(value.toPrecision(4));

function describe({ name, engine, unit, ours, rival, rivalName, ratio }: Row): string {
  const amount = (value: number) => `${value} ${unit}`.padStart(10);
  const lead = `${ratio.toFixed(2)}×`.padStart(7);
  return `${name.padEnd(28)} ${engine.padEnd(8)} ${lead} ${amount(ours)}  against ${amount(rival)}  ${rivalName}`;
}

const program = new Command('npm run bench --')
  .description('Measures Leyden beside its rivals. A ratio above 1 means that Leyden is ahead.')
  .argument('[name]', 'a group or a row; all of them if left out')
  .option('--json', 'end with the rows as one line of JSON')
  .parse();
const [wanted] = program.args;

const all = Object.entries(GROUPS).flatMap(([group, rows]) =>
  Object.entries(rows).map(([name, measure]) => ({ group, name, measure })),
);
const chosen = all.filter(({ group, name }) => wanted === undefined || wanted === group || wanted === name);
if (chosen.length === 0) {
  const names = [...Object.keys(GROUPS), ...all.map(({ name }) => name)].join(', ');
  program.error(`There is no benchmark called "${wanted}". Choose one of: ${names}.`);
}

await loadCrypto();
if (cryptoBackendName() !== 'wasm') program.error('The WASM back end did not load. Use a Node.js with WASM SIMD.');

const rows: Row[] = [];
try {
  for (const benchmark of chosen) {
    for (const figures of [await benchmark.measure()].flat()) {
      const { name = benchmark.name, engine = 'node', unit, ours, rival, rivalName, ratio } = figures;
      const row = { name, engine, unit, ours: figure(ours), rival: figure(rival), rivalName, ratio: figure(ratio) };
      console.log(describe(row));
      rows.push(row);
    }
  }
} finally {
  await closeChromium();
}
if (program.opts().json) console.log(JSON.stringify(rows));
