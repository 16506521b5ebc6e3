import type { HtlcResolution } from '../../lightning/channel/step.ts';
import { blameFor, outcomeOf } from '../../lightning/payments/blame.ts';
import { offerAlong, type PaymentSource } from '../../lightning/payments/offers.ts';
import { type Hop, hopsOf, type Route } from '../../lightning/routing/route.ts';
import { toHex } from '../../values/bytes.ts';
import { LeydenError } from '../../values/errors.ts';
import type { ChannelId, PaymentHash, PaymentId } from '../../values/ids.ts';
import type { Changes } from '../changes.ts';
import type { Router } from '../routing/router.ts';
import type { Services } from '../services.ts';
import type { HtlcSwitch } from './htlc-switch.ts';
import type { ProbeResult } from './sending-api.ts';

interface Probe {
  readonly route: Route;
  result?: ProbeResult;
}

/** A node may hold an HTLC for days. Nobody waits that long for a probe. */
const PATIENCE_MS = 60_000;

/** HTLCs that test a route. Nothing is stored about them beyond the channel's own record, so a restart forgets them. */
export class Probes {
  readonly #pending = new Map<PaymentId, Probe>();

  constructor(
    private readonly services: Services,
    private readonly router: Router,
    private readonly htlcs: HtlcSwitch,
    private readonly changes: Changes,
  ) {}

  hopsInFlight(): Hop[] {
    return [...this.#pending.values()].flatMap(({ route }) => hopsOf(route));
  }

  async send(route: Route): Promise<ProbeResult> {
    const { journal, environment } = this.services;
    const { amount } = route.payee;
    const paymentId = toHex(environment.entropy(32)) as PaymentId;
    // Drawn, and not hashed from anything, so nobody has a preimage with which to claim it.
    const paymentHash = toHex(environment.entropy(32)) as PaymentHash;
    const recipient = { paymentData: { paymentSecret: environment.entropy(32), totalAmount: amount } };
    const identity = { paymentId, part: 0, isProbe: true } as const;
    const offer = offerAlong(route, { paymentHash, recipient, amount }, identity, environment.entropy(32));
    const probe: Probe = { route };
    await journal.command(() => {
      const refusal = this.htlcs.offer(route.channelId, offer);
      if (refusal) throw new LeydenError('channelUnavailable', refusal);
      this.#pending.set(paymentId, probe);
    });
    await this.changes.until(() => probe.result !== undefined, PATIENCE_MS);
    return probe.result ?? { route, arrived: false, failure: 'The probe has not come back. A node may be holding it.' };
  }

  resolved(channelId: ChannelId, { paymentId, path }: PaymentSource, resolution: HtlcResolution): void {
    const probe = this.#pending.get(paymentId);
    this.#pending.delete(paymentId);
    if (!probe || resolution.kind !== 'htlcFailed') return;
    const { route } = probe;
    const blame = blameFor(resolution.failure, channelId, path);
    const outcome = outcomeOf(hopsOf(route), blame);
    if (outcome) this.router.report(outcome);
    const arrived = blame.reached === route.forwards.length && blame.channel === undefined;
    probe.result = arrived ? { route, arrived } : { route, arrived, failure: blame.reason };
  }
}
