import { sha256 } from '../../crypto/index.ts';
import { incomingShortChannelId } from '../../lightning/channel/forwarding-terms.ts';
import { offerLimit } from '../../lightning/channel/limits.ts';
import { isReady, type LiveChannel } from '../../lightning/channel/state.ts';
import { MIN_FINAL_CLTV_DELTA } from '../../lightning/deadlines.ts';
import { finalHopFailure, unknownPayment } from '../../lightning/forwarding/checks.ts';
import type { IncomingHtlc } from '../../lightning/forwarding/htlc-source.ts';
import { encodeInvoice } from '../../lightning/invoices/encode.ts';
import { createInboundPayment, verifyInboundPayment } from '../../lightning/invoices/inbound-secrets.ts';
import { DEFAULT_EXPIRY_SECONDS } from '../../lightning/invoices/invoice.ts';
import type { FinalPayload } from '../../lightning/onion/payloads.ts';
import type { RouteHint } from '../../lightning/routing/hints.ts';
import { MAX_MONEY, msat, toMsat } from '../../values/amounts.ts';
import { fromUtf8, toHex } from '../../values/bytes.ts';
import { LeydenError } from '../../values/errors.ts';
import type { PaymentHash, PaymentId } from '../../values/ids.ts';
import type { CreatedInvoice, InvoiceRequest } from '../api.ts';
import type { ChannelManager } from '../channels/channel-manager.ts';
import type { Services } from '../services.ts';
import type { HtlcSwitch } from './htlc-switch.ts';
import { PAYMENTS } from './payment-table.ts';

/** Each hint makes the QR code denser. */
const MAX_HINTS = 3;
const MAX_EXPIRY_SECONDS = 365 * 24 * 3600;

const receivedPaymentId = (paymentHash: PaymentHash) => toHex(sha256(fromUtf8(`received/${paymentHash}`))) as PaymentId;

/** Our open channels with the most room for receiving. Their peers may well be back by the time that someone pays. */
function hintsFor(channels: readonly LiveChannel[]): RouteHint[] {
  return channels
    .filter((channel) => isReady(channel) && !channel.shutdown)
    .flatMap((channel) => {
      const shortChannelId = incomingShortChannelId(channel);
      const { nodeId, counterpartyPolicy: policy } = channel;
      if (shortChannelId === undefined || !policy) return [];
      return [{ hop: { ...policy, nodeId, shortChannelId }, room: offerLimit(channel, 'counterparty') }];
    })
    .sort((a, b) => Number(b.room - a.room))
    .slice(0, MAX_HINTS)
    .map(({ hop }) => [hop]);
}

/** Makes invoices, and takes the payments that match them. Nothing is stored until one is paid. */
export class Receiving {
  constructor(
    private readonly services: Services,
    private readonly channels: ChannelManager,
    private readonly htlcs: HtlcSwitch,
  ) {}

  createInvoice({
    amount,
    description,
    expirySeconds = DEFAULT_EXPIRY_SECONDS,
    routeHints,
  }: InvoiceRequest): CreatedInvoice {
    const { keys, network, environment } = this.services;
    if (amount !== undefined && (amount <= 0n || amount > toMsat(MAX_MONEY))) {
      throw new LeydenError('invalidAmount', 'The amount must be more than zero, and no more than all bitcoin.');
    }
    if (!Number.isInteger(expirySeconds) || expirySeconds < 1 || expirySeconds > MAX_EXPIRY_SECONDS) {
      throw new LeydenError('invalidArgument', 'An invoice must expire after a whole number of seconds, up to a year.');
    }
    const timestamp = Math.floor(environment.clock.now() / 1000);
    const expiresAt = (timestamp + expirySeconds) * 1000;
    const terms = { minAmount: amount, expiresAt };
    const { paymentHash, paymentSecret } = createInboundPayment(keys.invoiceKey, environment.entropy(32), terms);
    const fields = {
      network: network.name,
      amount,
      description,
      timestamp,
      expirySeconds,
      paymentHash,
      paymentSecret,
      minFinalCltvExpiryDelta: MIN_FINAL_CLTV_DELTA,
      accountable: true as const,
      routeHints: routeHints ?? hintsFor(this.channels.liveChannels()),
    };
    return {
      invoice: encodeInvoice(fields, keys.nodeSecret),
      paymentHash,
      paymentId: receivedPaymentId(paymentHash),
      expiresAt,
    };
  }

  received(incoming: IncomingHtlc, paymentHash: PaymentHash, payload: FinalPayload): void {
    const { keys, chain, journal, events, environment } = this.services;
    const refuse = (failure = unknownPayment(incoming, chain.height)) => this.htlcs.refuse(incoming, failure);
    const failure = finalHopFailure(incoming, payload, chain.height);
    if (failure) return refuse(failure);
    // Our invoices do not offer payment in parts, so this HTLC has to be the whole.
    if (!payload.paymentData || payload.amount < payload.paymentData.totalAmount) return refuse();
    const now = environment.clock.now();
    const verdict = verifyInboundPayment(keys.invoiceKey, { paymentHash, ...payload.paymentData, now });
    if (verdict.kind === 'refused') return refuse();

    const id = receivedPaymentId(paymentHash);
    const { amount } = incoming;
    const { preimage } = verdict;
    const claimUnlessPaid = (earlier: unknown) => {
      if (earlier || !this.channels.get(incoming.channelId)?.live) return refuse();
      this.htlcs.claim(incoming, preimage);
      journal.put(PAYMENTS, id, {
        id,
        direction: 'received',
        status: 'succeeded',
        paymentHash,
        amount,
        fee: msat(0),
        createdAt: now,
        preimage,
      });
      events.emit(id, { kind: 'paymentReceived', paymentId: id, paymentHash, amount });
    };
    journal.consult(PAYMENTS, id, claimUnlessPaid, () => refuse());
  }
}
