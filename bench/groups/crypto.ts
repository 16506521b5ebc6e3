import { inBothEngines } from '../chromium/both-engines.ts';
import { contests } from './crypto-contests.ts';

export const crypto = inBothEngines(contests);
