import type { Catalogue } from '../en/index.ts';

export const onchain: Catalogue['onchain'] = {};
