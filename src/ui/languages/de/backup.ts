import type { Catalogue } from '../en/index.ts';

export const backup: Catalogue['backup'] = {};
