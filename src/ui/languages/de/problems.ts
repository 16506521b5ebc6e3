import type { Catalogue } from '../en/index.ts';

export const problems: Catalogue['problems'] = {};
