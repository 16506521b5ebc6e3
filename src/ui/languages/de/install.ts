import type { Catalogue } from '../en/index.ts';

export const install: Catalogue['install'] = {};
