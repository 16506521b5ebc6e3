import type { Catalogue } from '../en/index.ts';

export const lock: Catalogue['lock'] = {};
