// `npm run fuzz -- [target…] --seed N --cases N`
import { Argument, Command } from 'commander';
import { loadCrypto } from '../../src/crypto/index.ts';
import { atLeast } from '../../test/whole-number.ts';
import { fuzz } from './run.ts';
import { TARGETS } from './targets/index.ts';

const command = new Command('npm run fuzz --')
  .description("Feeds damaged input to Leyden's parsers. Exits 1 on a foreign error, a wrong result or a hang.")
  .addArgument(new Argument('[target...]', 'which parsers; all by default').choices(Object.keys(TARGETS)))
  .option('--seed <number>', 'the first seed', atLeast(0), 1)
  .option('--cases <number>', 'how many seeds to run for each target, counting up', atLeast(1), 20_000)
  .option('--patience <ms>', 'how long one case may take', atLeast(1), 1000)
  .parse();

await loadCrypto();
const totals = { accepted: 0, refused: 0, faults: 0 };
for (const name of command.args.length > 0 ? command.args : Object.keys(TARGETS)) {
  const { accepted, refused, slowest, fault } = await fuzz(name, TARGETS[name], command.opts());
  console.log(`${name}: ${accepted} accepted, ${refused} refused; seed ${slowest.seed} took most, ${slowest.cpuMs} ms`);
  if (fault) console.log(fault);
  totals.accepted += accepted;
  totals.refused += refused;
  if (fault) totals.faults++;
}
console.log(JSON.stringify(totals));
process.exitCode = totals.faults > 0 ? 1 : 0;
