import type { Catalogue } from '../en/index.ts';

export const money: Catalogue['money'] = {};
