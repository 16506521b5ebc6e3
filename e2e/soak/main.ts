// `npm run soak -- --payments N --seed N`
import { Command } from 'commander';
import { loadCrypto } from '../../src/crypto/index.ts';
import { atLeast } from '../../test/whole-number.ts';
import { soak } from './soak.ts';

const options = new Command('npm run soak --')
  .description('Forwards payments between real nodes that restart. Exits 1 if a balance is wrong or memory grows.')
  .option('--payments <number>', 'how many must succeed', atLeast(1_000), 100_000)
  .option('--seed <number>', 'chooses the payments and the restarts', atLeast(0), 1)
  .parse()
  .opts();

await loadCrypto();
const { violations, ...figures } = await soak({ ...options, onProgress: console.error });
for (const violation of violations) console.log(violation);
console.log(JSON.stringify({ ...figures, violations: violations.length }));
process.exitCode = violations.length > 0 ? 1 : 0;
