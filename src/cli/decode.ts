/** `leyden decode`. The names in its output are public: add to them, and never change one. */
import { type Address, scriptToAddress } from '../bitcoin/address.ts';
import { NETWORKS } from '../bitcoin/networks.ts';
import { loadCrypto } from '../crypto/index.ts';
import type { Invoice } from '../lightning/invoices/invoice.ts';
import type { Offer } from '../lightning/offers/offer.ts';
import type { HintHop } from '../lightning/routing/hints.ts';
import { toMsat } from '../values/amounts.ts';
import { toHex } from '../values/bytes.ts';
import { type BlockHash, formatShortChannelId } from '../values/ids.ts';
import { MAX_REQUEST_BYTES, parseRequest, requestTooLong } from '../wallet/requests/parse-request.ts';
import type { ParsedRequest, UriRequest } from '../wallet/requests/request.ts';

/** UTF-16 takes two bytes for each character of a request, and two for its byte-order mark. */
const MAX_INPUT_BYTES = 2 * MAX_REQUEST_BYTES + 2;

/** Windows PowerShell pipes and saves UTF-16. A request begins in ASCII, so a zero byte gives it away without a mark. */
function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be';
  return (first === 0xff && second === 0xfe) || second === 0 ? 'utf-16le' : 'utf-8';
}

/** Stops at the limit, so that an endless stream is refused too. */
async function readText(input: AsyncIterable<Uint8Array>): Promise<string> {
  const chunks: Uint8Array[] = [];
  let length = 0;
  for await (const chunk of input) {
    length += chunk.length;
    if (length > MAX_INPUT_BYTES) throw requestTooLong();
    chunks.push(chunk);
  }
  const bytes = Buffer.concat(chunks);
  return new TextDecoder(encodingOf(bytes)).decode(bytes);
}

const hopJson = (hop: HintHop) => ({
  nodeId: hop.nodeId,
  shortChannelId: formatShortChannelId(hop.shortChannelId),
  feeBaseMsat: String(hop.feeBase),
  feeProportionalMillionths: hop.feeProportionalMillionths,
  cltvExpiryDelta: hop.cltvExpiryDelta,
});

const invoiceJson = (invoice: Invoice | undefined) => ({
  invoice: invoice?.text,
  payee: invoice?.payee,
  paymentSecret: invoice && toHex(invoice.paymentSecret),
  descriptionHash: invoice?.descriptionHash && toHex(invoice.descriptionHash),
  metadata: invoice?.metadata && toHex(invoice.metadata),
  timestamp: invoice?.timestamp,
  expirySeconds: invoice?.expirySeconds,
  minFinalCltvExpiryDelta: invoice?.minFinalCltvExpiryDelta,
  featureBits:
    invoice && [...invoice.features.toString(2)].reverse().flatMap((digit, bit) => (digit === '1' ? [bit] : [])),
  fallbackAddresses: invoice?.fallbacks.map((script) => scriptToAddress(script, NETWORKS[invoice.network])),
  routeHints: invoice?.routeHints.map((hint) => hint.map(hopJson)),
});

const seconds = (milliseconds: number | undefined) => milliseconds && Math.floor(milliseconds / 1000);

const networksOf = (chains: readonly BlockHash[]) =>
  chains.flatMap((chain) => Object.values(NETWORKS).find(({ genesisHash }) => genesisHash === chain)?.name ?? []);

const offerJson = (offer: Offer | undefined) => ({
  offer: offer?.text,
  offerId: offer?.offerId,
  chains: offer?.chains,
  issuer: offer?.issuer,
  issuerId: offer?.issuerId,
  currency: offer?.price?.currency,
  currencyAmount: offer?.price?.amount.toString(),
  absoluteExpiry: seconds(offer?.expiresAt),
  maxQuantity: offer?.maxQuantity === Infinity ? 0 : offer?.maxQuantity,
  blindedPaths: offer?.paths.length,
});

const addressJson = (address: Address | undefined) => ({
  address: address?.text,
  addressType: address?.type,
  script: address && toHex(address.script),
  networks: address?.networks,
});

const uriAmountMsat = ({ amount }: UriRequest) => (amount === undefined ? undefined : String(toMsat(amount)));

/** The four fields that every kind has. An invoice, or else an offer, speaks for the URI that carries it. */
function summaryJson(request: ParsedRequest) {
  if ('invoice' in request && request.invoice) {
    const { network, amount, paymentHash, description } = request.invoice;
    return { network, amountMsat: amount?.toString(), paymentHash, description };
  }
  if ('offer' in request && request.offer) {
    const { chains, amount, description } = request.offer;
    return { network: networksOf(chains)[0], amountMsat: amount?.toString(), paymentHash: undefined, description };
  }
  if (request.kind === 'refund') {
    const { chain, amount, description } = request.refund;
    return { network: networksOf([chain])[0], amountMsat: String(amount), paymentHash: undefined, description };
  }
  const uri = request.kind === 'uri' ? request : undefined;
  return {
    network: 'address' in request ? request.address?.networks[0] : undefined,
    amountMsat: uri && uriAmountMsat(uri),
    paymentHash: undefined,
    description: uri?.message ?? uri?.label,
  };
}

function detailsJson(request: ParsedRequest): object {
  switch (request.kind) {
    case 'bolt11':
      return invoiceJson(request.invoice);
    case 'offer':
      return offerJson(request.offer);
    case 'refund': {
      const { text, issuer, payerId, payerNote, expiresAt, paths } = request.refund;
      return {
        refund: text,
        issuer,
        payerId,
        payerNote,
        absoluteExpiry: seconds(expiresAt),
        blindedPaths: paths.length,
      };
    }
    case 'lnurl':
      return { url: request.url, domain: new URL(request.url).host };
    case 'name':
      return { name: request.name, user: request.user, domain: request.domain };
    case 'address':
      return addressJson(request.address);
    case 'uri':
      return {
        uriAmountMsat: uriAmountMsat(request),
        label: request.label,
        message: request.message,
        ...addressJson(request.address),
        ...invoiceJson(request.invoice),
        ...offerJson(request.offer),
      };
    case 'node':
      return { nodeId: request.nodeId, url: request.url };
  }
}

/** The JSON for `argument`, or for `input` if that is `-`. Rejects with the reason if it is not a request. */
export async function decodeToJson(argument: string, input: () => AsyncIterable<Uint8Array>): Promise<string> {
  const text = argument === '-' ? await readText(input()) : argument;
  await loadCrypto();
  const request = parseRequest(text);
  const fields = { kind: request.kind, ...summaryJson(request), ...detailsJson(request) };
  return JSON.stringify(fields, (_name, value: unknown) => value ?? null, 2);
}

export async function runDecode(argument: string): Promise<void> {
  process.stdout.write(`${await decodeToJson(argument, () => process.stdin)}\n`);
}
