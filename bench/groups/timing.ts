import { inBothEngines } from '../chromium/both-engines.ts';
import { timingChecks } from './timing-checks.ts';

export const timing = inBothEngines(timingChecks);
