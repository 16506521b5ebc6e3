import type { Catalogue } from '../en/index.ts';

export const receive: Catalogue['receive'] = {};
