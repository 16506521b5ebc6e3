/** Asks each source of proofs in turn, until one proves something. */
import { formatName } from '../../lightning/names/dns-name.ts';
import { paymentUriIn, recordNameOf } from '../../lightning/names/payment-name.ts';
import { parseAnchor, ROOT_ANCHORS } from '../../node/names/anchors.ts';
import type { NamesApi } from '../../node/names/api.ts';
import { dohProofSource } from '../../node/names/doh.ts';
import { provenTexts } from '../../node/names/validator.ts';
import type { DnsFetch, ProofSource } from '../../node/ports/dns.ts';
import type { Clock } from '../../node/ports/environment.ts';
import { hasCode, LeydenError } from '../../values/errors.ts';
import type { NodeId } from '../../values/ids.ts';

interface Lookup {
  readonly clock: Clock;
  readonly resolvers?: readonly NodeId[];
  readonly node?: NamesApi;
  readonly dohUrl?: string;
  readonly fetch?: DnsFetch;
  readonly anchor?: string | (() => Promise<string>);
}

const unresolved = (sentence: string, cause?: unknown) => new LeydenError('nameUnresolved', sentence, { cause });

/** The name's `bitcoin:` URI, or nothing if it provably has none. */
export async function lookUp(name: string, lookup: Lookup): Promise<string | undefined> {
  const owner = recordNameOf(name);
  if (!owner) return undefined;
  if (!globalThis.crypto?.subtle) throw unresolved('Names can be checked only on a secure page. Open it over HTTPS.');
  const anchors = (await anchorsOf(lookup)).map(parseAnchor);

  let failure: unknown = unresolved('No DNS server or resolving node is set. Set one, or ask for an offer instead.');
  for (const source of sourcesOf(lookup)) {
    try {
      const proof = await source(formatName(owner));
      return paymentUriIn(await provenTexts(proof, owner, { anchors, now: lookup.clock.now() }));
    } catch (error) {
      // A bad proof says more than silence does.
      if (!hasCode(failure, 'invalidProof')) failure = error;
    }
  }
  throw failure;
}

async function anchorsOf({ anchor }: Lookup): Promise<readonly string[]> {
  if (anchor === undefined) return ROOT_ANCHORS;
  try {
    return [typeof anchor === 'string' ? anchor : await anchor()];
  } catch (cause) {
    throw unresolved('The test root could not be fetched. Check that the sandbox is running.', cause);
  }
}

function sourcesOf({ node, resolvers = [], dohUrl, fetch, clock }: Lookup): ProofSource[] {
  const byOnion = node ? resolvers.map((id) => (domainName: string) => node.requestDnsProof(id, domainName)) : [];
  return dohUrl === undefined ? byOnion : [...byOnion, dohProofSource({ url: dohUrl, clock, fetch })];
}
