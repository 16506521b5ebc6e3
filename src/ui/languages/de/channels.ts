import type { Catalogue } from '../en/index.ts';

export const channels: Catalogue['channels'] = {};
