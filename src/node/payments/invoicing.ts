import { incomingShortChannelId } from '../../lightning/channel/forwarding-terms.ts';
import { offerLimit } from '../../lightning/channel/limits.ts';
import { confirmationsOf } from '../../lightning/channel/lock-in.ts';
import { isReady, type LiveChannel } from '../../lightning/channel/state.ts';
import { MAX_CLTV_DISTANCE, MIN_FINAL_CLTV_DELTA } from '../../lightning/deadlines.ts';
import { encodeInvoice } from '../../lightning/invoices/encode.ts';
import { createHoldSecret, createInboundPayment, type InboundTerms } from '../../lightning/invoices/inbound-secrets.ts';
import { DEFAULT_EXPIRY_SECONDS, type InvoiceFields } from '../../lightning/invoices/invoice.ts';
import { chooseHints, type Entrance } from '../../lightning/receiving/hints.ts';
import { inboundPaymentId } from '../../lightning/receiving/payment-id.ts';
import type { Phantom } from '../../lightning/receiving/phantom.ts';
import type { RouteHint } from '../../lightning/routing/hints.ts';
import { MAX_MONEY, type Msat, toMsat } from '../../values/amounts.ts';
import { LeydenError } from '../../values/errors.ts';
import type { PaymentHash } from '../../values/ids.ts';
import { featureSet } from '../../wire/features.ts';
import type { ChannelManager } from '../channels/channel-manager.ts';
import type { Services } from '../services.ts';
import type { CreatedInvoice, HoldInvoiceRequest, InvoiceRequest } from './receiving-api.ts';

const MAX_EXPIRY_SECONDS = 365 * 24 * 3600;
const DEFAULT_HOLD_BLOCKS = 72;
/** Leaves the route the other half of the time for which a payer will tie up money. */
const MAX_HOLD_BLOCKS = MAX_CLTV_DISTANCE / 2;
/** A channel is announced at six confirmations. Six more give the news an hour to reach every payer. */
const WELL_KNOWN_DEPTH = 12;

const IN_ONE_PART = featureSet({ varOnion: 'required', paymentSecret: 'required' });
const IN_PARTS = IN_ONE_PART | featureSet({ basicMpp: 'optional' });

/** The fields in which a hold invoice differs from an ordinary one. */
type Lock = Pick<InvoiceFields, 'paymentHash' | 'paymentSecret' | 'minFinalCltvExpiryDelta' | 'accountable'>;

const refusal = (reason: string): LeydenError => new LeydenError('invalidArgument', reason);

export function checkPaymentHash(paymentHash: PaymentHash): void {
  if (!/^[0-9a-f]{64}$/.test(paymentHash)) throw refusal('A payment hash is 64 hexadecimal digits, in lower case.');
}

/** Whether the peer is connected does not count: it may well be back by the time that someone pays. */
function entranceOf(channel: LiveChannel, height: number): Entrance {
  const shortChannelId = incomingShortChannelId(channel);
  const { nodeId, counterpartyPolicy: policy } = channel;
  return {
    hop: policy && shortChannelId !== undefined ? { ...policy, nodeId, shortChannelId } : undefined,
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

  phantomHints(amount?: Msat): RouteHint[] {
    const { hop } = this.#requirePhantom();
    const ways = this.#hints(amount);
    return ways.length > 0 ? ways.map((way) => [...way, hop]) : [[hop]];
  }

  #issue(request: InvoiceRequest, lockOf: (invoiceKey: Uint8Array, terms: InboundTerms) => Lock): CreatedInvoice {
    const { amount, description, expirySeconds = DEFAULT_EXPIRY_SECONDS, routeHints, phantomHints } = request;
    const { network, environment } = this.services;
    if (amount !== undefined && (amount <= 0n || amount > toMsat(MAX_MONEY))) {
      throw new LeydenError('invalidAmount', 'The amount must be more than zero, and no more than all bitcoin.');
    }
    if (!Number.isInteger(expirySeconds) || expirySeconds < 1 || expirySeconds > MAX_EXPIRY_SECONDS) {
      throw refusal('An invoice must expire after a whole number of seconds, up to a year.');
    }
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
      description,
      timestamp,
      expirySeconds,
      routeHints: phantomHints ?? routeHints ?? this.#hints(amount),
      // Parts that reached different nodes of a phantom could never be put together.
      features: phantomHints ? IN_ONE_PART : IN_PARTS,
    };
    const { paymentHash } = lock;
    const paymentId = inboundPaymentId({ purpose: 'invoice', paymentHash });
    return { invoice: encodeInvoice(fields, nodeSecret), paymentHash, paymentId, expiresAt };
  }

  #hints(amount: Msat | undefined): RouteHint[] {
    const open = this.channels.liveChannels().filter((channel) => isReady(channel) && !channel.shutdown);
    const entrances = open.map((channel) => entranceOf(channel, this.services.chain.height));
    return chooseHints(entrances, amount);
  }

  #requirePhantom(): Phantom {
    if (this.phantom) return this.phantom;
    throw refusal('This node has no phantom. Open it, and each of the others, with the same phantomSeed.');
  }
}
