import type { BlindedPaymentPath } from '../../lightning/blinding/path.ts';
import { incomingShortChannelId } from '../../lightning/channel/forwarding-terms.ts';
import { offerLimit } from '../../lightning/channel/limits.ts';
import { confirmationsOf } from '../../lightning/channel/lock-in.ts';
import { isReady, type LiveChannel } from '../../lightning/channel/state.ts';
import { MAX_CLTV_DISTANCE, MIN_FINAL_CLTV_DELTA } from '../../lightning/deadlines.ts';
import { encodeInvoice } from '../../lightning/invoices/encode.ts';
import {
  createHoldSecret,
  createInboundPayment,
  createJitPayment,
  type InboundTerms,
} from '../../lightning/invoices/inbound-secrets.ts';
import { DEFAULT_EXPIRY_SECONDS, type InvoiceFields } from '../../lightning/invoices/invoice.ts';
import { chooseEntrances, chooseHints, type Entrance } from '../../lightning/receiving/hints.ts';
import { createPathId, type InvoiceContext } from '../../lightning/receiving/path-id.ts';
import { inboundPaymentId } from '../../lightning/receiving/payment-id.ts';
import { type PathEntrance, paymentPath } from '../../lightning/receiving/payment-paths.ts';
import type { Phantom } from '../../lightning/receiving/phantom.ts';
import type { RouteHint } from '../../lightning/routing/hints.ts';
import { MAX_MONEY, type Msat, msat, toMsat } from '../../values/amounts.ts';
import { LeydenError } from '../../values/errors.ts';
import type { PaymentHash, PaymentId } from '../../values/ids.ts';
import { merged } from '../../values/merged.ts';
import { featureSet, supports } from '../../wire/features.ts';
import type { ChannelManager } from '../channels/channel-manager.ts';
import type { Services } from '../services.ts';
import type { CreatedInvoice, HoldInvoiceRequest, InvoiceRequest, JitInvoiceRequest } from './receiving-api.ts';

const MAX_EXPIRY_SECONDS = 365 * 24 * 3600;
const DEFAULT_HOLD_BLOCKS = 72;
/** Leaves the route the other half of the time for which a payer will tie up money. */
const MAX_HOLD_BLOCKS = MAX_CLTV_DISTANCE / 2;
/** A channel is announced at six confirmations. Six more give the news an hour to reach every payer. */
const WELL_KNOWN_DEPTH = 12;
/** bLIP 52: blocks may be found while the provider collects the parts and opens the channel. */
const JIT_EXTRA_BLOCKS = 2;

const IN_ONE_PART = featureSet({ varOnion: 'required', paymentSecret: 'required' });
const IN_PARTS = IN_ONE_PART | featureSet({ basicMpp: 'optional' });

/** The fields in which the kinds of invoice differ. */
type Lock = Pick<InvoiceFields, 'paymentHash' | 'paymentSecret' | 'minFinalCltvExpiryDelta' | 'accountable'> &
  Partial<Pick<InvoiceFields, 'features'>>;

export interface BlindedInvoiceRequest {
  readonly amount: Msat;
  readonly expirySeconds: number;
  /** Comes back with the payment, in `paymentReceived` and in the history. */
  readonly context?: InvoiceContext;
}

/** What a BOLT 12 invoice says of how to pay it. */
export interface BlindedInvoice {
  readonly paymentHash: PaymentHash;
  readonly paymentId: PaymentId;
  /** At least one. A payment may be split over several. */
  readonly paths: BlindedPaymentPath[];
}

const refusal = (reason: string): LeydenError => new LeydenError('invalidArgument', reason);

export function checkPaymentHash(paymentHash: PaymentHash): void {
  if (!/^[0-9a-f]{64}$/.test(paymentHash)) throw refusal('A payment hash is 64 hexadecimal digits, in lower case.');
}

function checkTerms(amount: Msat | undefined, expirySeconds: number): void {
  if (amount !== undefined && (amount <= 0n || amount > toMsat(MAX_MONEY))) {
    throw new LeydenError('invalidAmount', 'The amount must be more than zero, and no more than all bitcoin.');
  }
  if (!Number.isInteger(expirySeconds) || expirySeconds < 1 || expirySeconds > MAX_EXPIRY_SECONDS) {
    throw refusal('An invoice must expire after a whole number of seconds, up to a year.');
  }
}

/** We know a peer's features only while it is connected. One that is away gets the benefit of the doubt. */
const canIntroduce = ({ session, counterpartyPolicy }: LiveChannel): boolean =>
  (!session || supports(session.features, 'routeBlinding')) &&
  (counterpartyPolicy?.cltvExpiryDelta ?? 0) < MAX_CLTV_DISTANCE;

/** Whether the peer is connected does not count: it may well be back by the time that someone pays. */
function entranceOf(channel: LiveChannel, height: number): Entrance {
  const shortChannelId = incomingShortChannelId(channel);
  const { nodeId, counterpartyPolicy: policy } = channel;
  return {
    hop: policy && shortChannelId !== undefined ? merged(policy, { nodeId, shortChannelId }) : undefined,
    amount: offerLimit(channel, 'counterparty'),
    isAnnounced: channel.options.announce && confirmationsOf(channel, height) >= WELL_KNOWN_DEPTH,
  };
}

/** Makes invoices, and stores nothing. */
export class Invoicing {
  constructor(
    private readonly services: Services,
    private readonly channels: ChannelManager,
    private readonly phantom: Phantom | undefined,
  ) {}

  create(request: InvoiceRequest): CreatedInvoice {
    return this.#issue(request, (invoiceKey, terms) => {
      const { paymentHash, paymentSecret } = createInboundPayment(
        invoiceKey,
        this.services.environment.entropy(32),
        terms,
      );
      return { paymentHash, paymentSecret, minFinalCltvExpiryDelta: MIN_FINAL_CLTV_DELTA, accountable: true };
    });
  }

  /** It is not `accountable`: the provider may hold the payment while it wakes us. */
  createJit({ fee, shortChannelId, cltvExpiryDelta, ...request }: JitInvoiceRequest): CreatedInvoice {
    const hop = {
      nodeId: fee.provider,
      shortChannelId,
      feeBase: msat(0),
      feeProportionalMillionths: 0,
      cltvExpiryDelta,
    };
    return this.#issue({ ...request, routeHints: [[hop]] }, (invoiceKey, terms) => {
      const entropy = this.services.environment.entropy(32);
      const { paymentHash, paymentSecret } = createJitPayment(invoiceKey, entropy, terms, fee);
      return {
        paymentHash,
        paymentSecret,
        minFinalCltvExpiryDelta: MIN_FINAL_CLTV_DELTA + JIT_EXTRA_BLOCKS,
        // Without an amount, the provider could not tell when it has all the parts.
        features: request.amount === undefined ? IN_ONE_PART : IN_PARTS,
      };
    });
  }

  createHold({ paymentHash, holdBlocks = DEFAULT_HOLD_BLOCKS, ...request }: HoldInvoiceRequest): CreatedInvoice {
    checkPaymentHash(paymentHash);
    if (!Number.isInteger(holdBlocks) || holdBlocks < 1 || holdBlocks > MAX_HOLD_BLOCKS) {
      throw refusal(`A payment can be held for a whole number of blocks, from 1 to ${MAX_HOLD_BLOCKS}.`);
    }
    return this.#issue(request, (invoiceKey, terms) => ({
      paymentHash,
      paymentSecret: createHoldSecret(invoiceKey, paymentHash, { ...terms, holdBlocks }),
      minFinalCltvExpiryDelta: MIN_FINAL_CLTV_DELTA + holdBlocks,
    }));
  }

  /**
   * The hash and paths for a BOLT 12 invoice. They begin at our peers, unless our announced channels have room for the
   * amount or no peer can blind: then the one path begins with us. Throws for an amount or expiry out of range.
   */
  blindedInvoice({ amount, expirySeconds, context }: BlindedInvoiceRequest): BlindedInvoice {
    checkTerms(amount, expirySeconds);
    const { keys, chain, environment } = this.services;
    const { invoiceKey, nodeId } = keys;
    const expiresAt = environment.clock.now() + expirySeconds * 1000;
    const { paymentHash, paymentSecret } = createInboundPayment(invoiceKey, environment.entropy(32), {
      minAmount: amount,
      expiresAt,
    });
    const pathId = createPathId(invoiceKey, { paymentSecret, context });
    const terms = { nodeId, pathId, amount, height: chain.height, expirySeconds };
    const through = (entrance?: PathEntrance) => paymentPath(environment.entropy(32), terms, entrance);
    const entrances = this.#pathEntrances(amount);
    const paths = entrances.length > 0 ? entrances.map(through) : [through()];
    return { paymentHash, paymentId: inboundPaymentId({ purpose: 'invoice', paymentHash }), paths };
  }

  phantomHints(amount?: Msat): RouteHint[] {
    const { hop } = this.#requirePhantom();
    const ways = this.#hints(amount);
    return ways.length > 0 ? ways.map((way) => [...way, hop]) : [[hop]];
  }

  #issue(request: InvoiceRequest, lockOf: (invoiceKey: Uint8Array, terms: InboundTerms) => Lock): CreatedInvoice {
    const { amount, description, expirySeconds = DEFAULT_EXPIRY_SECONDS, routeHints, phantomHints } = request;
    const { network, environment } = this.services;
    checkTerms(amount, expirySeconds);
    const { descriptionHash } = request;
    if (descriptionHash && descriptionHash.length !== 32) throw refusal('A description hash is 32 bytes.');
    if (phantomHints && (phantomHints.length === 0 || routeHints)) {
      throw refusal('A phantom invoice needs the phantomHints() of at least one node, and takes no other hints.');
    }
    const { invoiceKey, nodeSecret } = phantomHints ? this.#requirePhantom() : this.services.keys;
    const timestamp = Math.floor(environment.clock.now() / 1000);
    const expiresAt = (timestamp + expirySeconds) * 1000;
    const lock = lockOf(invoiceKey, { minAmount: amount, expiresAt });
    const fields: InvoiceFields = {
      ...lock,
      network: network.name,
      amount,
      ...(descriptionHash ? { descriptionHash } : { description }),
      timestamp,
      expirySeconds,
      routeHints: phantomHints ?? routeHints ?? this.#hints(amount),
      // Parts that reached different nodes of a phantom could never be put together.
      features: lock.features ?? (phantomHints ? IN_ONE_PART : IN_PARTS),
    };
    const { paymentHash } = lock;
    const paymentId = inboundPaymentId({ purpose: 'invoice', paymentHash });
    return { invoice: encodeInvoice(fields, nodeSecret), paymentHash, paymentId, expiresAt };
  }

  #hints(amount: Msat | undefined): RouteHint[] {
    const entrances = this.#openChannels().map((channel) => entranceOf(channel, this.services.chain.height));
    return chooseHints(entrances, amount);
  }

  #pathEntrances(amount: Msat): PathEntrance[] {
    const entrances = this.#openChannels().map((channel) => ({
      ...entranceOf(channel, this.services.chain.height),
      ...(!canIntroduce(channel) && { hop: undefined }),
      htlcMinimum: channel.terms.holder.htlcMinimum,
    }));
    return chooseEntrances(entrances, amount);
  }

  #openChannels(): LiveChannel[] {
    return this.channels.liveChannels().filter((channel) => isReady(channel) && !channel.shutdown);
  }

  #requirePhantom(): Phantom {
    if (this.phantom) return this.phantom;
    throw refusal('This node has no phantom. Open it, and each of the others, with the same phantomSeed.');
  }
}
