import 'fake-indexeddb/auto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe } from 'vitest';
import { storeConformance } from '../../../test/store-conformance.ts';
import { openIndexedDbStore } from './indexeddb.ts';
import { memoryStore } from './memory.ts';
import { openSqliteStore } from './sqlite.ts';

const folder = mkdtempSync(join(tmpdir(), 'leyden-stores-'));
afterAll(() => rmSync(folder, { recursive: true }));

const inMemory = new Map();
const openInMemory = async (name) => inMemory.get(name) ?? inMemory.set(name, memoryStore()).get(name);

describe('the memory store', () => storeConformance(openInMemory, { closes: false }));
describe('the IndexedDB store', () => storeConformance(openIndexedDbStore));
describe('the SQLite store', () => storeConformance((name) => openSqliteStore(join(folder, `${name}.sqlite`))));
