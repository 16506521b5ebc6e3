import type { Catalogue } from '../en/index.ts';

export const activity: Catalogue['activity'] = {};
