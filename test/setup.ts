import { loadCrypto } from '../src/crypto/index.ts';

await loadCrypto();
