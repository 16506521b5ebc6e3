import type { NetworkName } from '../../bitcoin/networks.ts';
import type { NamesApi } from '../../node/names/api.ts';
import type { DnsFetch } from '../../node/ports/dns.ts';
import type { Environment } from '../../node/ports/environment.ts';
import { LeydenError } from '../../values/errors.ts';
import type { NodeId } from '../../values/ids.ts';

/**
 * Looks up `user@domain`, with or without its ₿ (BIP 353). `absent` is proven, and permits trying a Lightning address.
 * Rejects with `invalidProof` or `nameUnresolved` otherwise: unknown is not absent.
 */
export type NameResolver = (name: string) => Promise<{ readonly uri: string } | { readonly absent: true }>;

export interface NameResolverOptions {
  readonly network: NetworkName;
  readonly environment: Environment;
  /** Nodes to ask first, in turn, by onion message from `node` (bLIP 32). */
  readonly resolvers?: readonly NodeId[];
  readonly node?: NamesApi;
  /** A DNS over HTTPS server to ask after them. It learns the name, and who asks. */
  readonly dohUrl?: string;
  /** By default the platform's. */
  readonly fetch?: DnsFetch;
  /** On regtest only: the anchor to trust instead of the real root's, as the data of a DS record. */
  readonly testRoot?: string | (() => Promise<string>);
}

/** Checks every proof itself, and caches nothing. Throws `invalidArgument` for options that do not go together. */
export function nameResolver(options: NameResolverOptions): NameResolver {
  if (options.testRoot !== undefined && options.network !== 'regtest') {
    throw new LeydenError('invalidArgument', 'A test root is trusted on regtest only. Leave out testRoot.');
  }
  if (options.resolvers?.length && !options.node) {
    throw new LeydenError('invalidArgument', 'Resolvers are asked by onion message. Pass a node as well.');
  }
  return async (name) => {
    // Most visits never look up a name, so a browser fetches the validator only now.
    const { lookUp } = await import('./lookup.ts').catch((cause: unknown) => {
      throw new LeydenError('nameUnresolved', 'The code that checks names did not load. Reload and retry.', { cause });
    });
    const { testRoot, environment } = options;
    const uri = await lookUp(name, { ...options, clock: environment.clock, anchor: testRoot });
    return uri === undefined ? { absent: true } : { uri };
  };
}
