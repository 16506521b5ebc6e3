import type { Catalogue } from '../en/index.ts';

export const send: Catalogue['send'] = {};
