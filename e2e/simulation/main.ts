// `npm run simulate -- --seed N --runs N`
import { Command } from 'commander';
import { loadCrypto } from '../../src/crypto/index.ts';
import { atLeast } from '../../test/whole-number.ts';
import { runSeed } from './run.ts';

const PROGRESS_EVERY = 50;

const options = new Command('npm run simulate --')
  .description('Runs real nodes through seeded faults, and checks that no coin is lost. Exits 1 on a violation.')
  .option('--seed <number>', 'the first seed', atLeast(0), 1)
  .option('--runs <number>', 'how many seeds to run, counting up', atLeast(1), 20)
  .option('--trace', 'print the trace of every run, not just of the first with a violation')
  .parse()
  .opts();

await loadCrypto();
const totals = { runs: 0, steps: 0, payments: 0, crashes: 0, reorgs: 0, forceCloses: 0, violations: 0 };
let seed = options.seed;
process.on('uncaughtExceptionMonitor', () => console.error(`Seed ${seed} left an exception uncaught.`));

for (; totals.runs < options.runs; seed++) {
  const { tally, violations, trace } = await runSeed(seed);
  if (options.trace || (violations.length > 0 && totals.violations === 0)) console.log(trace.join('\n'));
  for (const { check, message } of violations) console.log(`Seed ${seed} violates "${check}": ${message}`);
  if (violations.length > 0) console.log(`Replay it with: npm run simulate -- --seed ${seed} --runs 1`);
  for (const [name, count] of Object.entries({ ...tally, runs: 1, violations: violations.length }))
    totals[name] += count;
  if (totals.runs % PROGRESS_EVERY === 0 && totals.runs < options.runs)
    console.error(`So far: ${JSON.stringify(totals)}`);
}
console.log(JSON.stringify(totals));
process.exitCode = totals.violations > 0 ? 1 : 0;
