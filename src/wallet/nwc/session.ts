import * as v from 'valibot';
import { sha256 } from '../../crypto/index.ts';
import type { NodeEvent } from '../../node/events.ts';
import { Allowance } from '../../node/messages/allowance.ts';
import { fromUtf8, toHex } from '../../values/bytes.ts';
import { messageOf } from '../../values/errors.ts';
import type { PaymentId } from '../../values/ids.ts';
import { quoted } from '../../values/text.ts';
import { hasExpired } from '../access/grant.ts';
import type { DialRelay } from './api.ts';
import type { AppContext } from './context.ts';
import { ENCRYPTION, Envelopes, type Event, KIND, parseJson, tagOf } from './envelope.ts';
import { METHODS, methodsOf } from './methods.ts';
import { Payer } from './payer.ts';
import { Refusal, refusalFor } from './refusal.ts';
import { RelayLink } from './relay-link.ts';
import { hasLapsed, isFresh, type ReplayGuard } from './replay-guard.ts';
import { transactionOf } from './transactions.ts';

const MAX_REQUESTS_AT_ONCE = 64;

const command = v.object({ method: v.pipe(v.string(), v.maxLength(64)), params: v.optional(v.unknown()) });
type Command = v.InferOutput<typeof command>;

export interface SessionOptions extends AppContext {
  readonly dialRelay: DialRelay;
  readonly replays: ReplayGuard;
  onChange(): void;
}

/** Serves one connection: takes its requests from the relay, judges each, and answers. */
export class Session {
  readonly link: RelayLink;
  readonly #envelopes: Envelopes;
  readonly #payer: Payer;
  readonly #allowance: Allowance;
  readonly #answering = new Set<Promise<void>>();
  #isRevoked = false;
  #isStopped = false;

  constructor(readonly app: SessionOptions) {
    const { connection, environment } = app;
    this.#envelopes = new Envelopes(connection.secret, connection.id, environment);
    this.#payer = new Payer(app);
    this.#allowance = new Allowance(environment.clock);
    this.link = new RelayLink({
      url: connection.relay,
      dial: app.dialRelay,
      environment,
      filter: { kinds: [KIND.request], authors: [connection.id], '#p': [this.#envelopes.walletKey] },
      greeting: () => this.#envelopes.info(methodsOf(connection)),
      onEvent: (event) => this.#receive(event),
      onChange: app.onChange,
    });
  }

  async hear(event: NodeEvent): Promise<void> {
    if (event.kind === 'paymentSent' || event.kind === 'paymentFailed') this.#payer.ended(event.paymentId);
    if (event.kind !== 'paymentSent' && event.kind !== 'paymentReceived') return;
    if (this.#isStopped || this.#whyUnauthorized()) return;
    const transaction = await transactionOf(this.app, event.paymentId);
    const type = event.kind === 'paymentSent' ? 'payment_sent' : 'payment_received';
    if (transaction) this.link.publish(this.#envelopes.notification(type, transaction));
  }

  /** It goes on answering, but only with `UNAUTHORIZED` and with the outcomes of payments already in flight. */
  revoke(): Promise<void> {
    this.#isRevoked = true;
    return this.#payer.idle();
  }

  async stop(): Promise<void> {
    this.#isStopped = true;
    this.link.close();
    this.#payer.stop();
    await Promise.all(this.#answering);
  }

  /** Synchronous up to the note of the request, so that of two copies only one can pass. */
  #receive(request: Event): void {
    const { replays, environment } = this.app;
    if (replays.hasSeen(request) || hasLapsed(request, environment.clock.now())) return;
    if (!this.#allowance.admits(request.content.length) || !this.#envelopes.isRequest(request)) return;
    const parsed = v.safeParse(command, parseJson(this.#envelopes.open(request) ?? ''));
    const asked = parsed.success ? parsed.output : undefined;
    // An old payment may be the copy of one that was made, and an error would tell the app that it was not.
    const isPayment = asked && METHODS.get(asked.method)?.effect === 'payment';
    if (isPayment && !isFresh(request, environment.clock.now())) return;
    replays.note(request);
    const answering = this.#answer(request, asked).finally(() => this.#answering.delete(answering));
    this.#answering.add(answering);
  }

  async #answer(request: Event, asked: Command | undefined): Promise<void> {
    const outcome = await this.#carryOut(request, asked).then(
      (result) => ({ result, error: null }),
      (error: unknown) => {
        const { code, message } = refusalFor(error);
        if (code === 'INTERNAL') this.app.environment.log('warn', `An app's request failed: ${messageOf(error)}`);
        return { result: null, error: { code, message } };
      },
    );
    if (this.#isStopped) return;
    this.link.publish(this.#envelopes.response(request, { result_type: asked?.method ?? '', ...outcome }));
  }

  async #carryOut(request: Event, asked: Command | undefined): Promise<object> {
    const checkStillWanted = () => this.#checkStanding(request);
    checkStillWanted();
    if (tagOf(request, 'encryption') !== ENCRYPTION) {
      throw new Refusal('UNSUPPORTED_ENCRYPTION', `Use NIP-44, with the tag ["encryption", "${ENCRYPTION}"].`);
    }
    if (!asked) throw new Refusal('OTHER', 'The request does not decrypt to JSON with a "method".');
    const method = METHODS.get(asked.method);
    if (!method) throw new Refusal('NOT_IMPLEMENTED', `This wallet has no method ${quoted(asked.method)}.`);
    if (!methodsOf(this.app.connection).includes(asked.method)) {
      throw new Refusal('RESTRICTED', `This connection may not use ${asked.method}. Make a new one that may.`);
    }
    const isBusy = this.#answering.size >= MAX_REQUESTS_AT_ONCE;
    if (method.effect) await this.app.replays.persist(request);
    if (isBusy) throw new Refusal('RATE_LIMITED', 'Too many requests are waiting. Try again in a few seconds.');
    checkStillWanted();
    // The node takes no id twice, so a request cannot pay again even if the clock is set back.
    const paymentId = toHex(sha256(fromUtf8(`nwc/${request.id}`))) as PaymentId;
    return method.run(asked.params, {
      ...this.app,
      pay: (payment) => this.#payer.pay({ ...payment, paymentId, checkStillWanted }),
    });
  }

  #checkStanding(request: Event): void {
    const why = this.#whyUnauthorized();
    if (why) throw new Refusal('UNAUTHORIZED', `This connection has ${why}. Make a new one in the wallet.`);
    if (this.#isStopped) throw new Refusal('OTHER', 'The wallet has stopped.');
    if (!isFresh(request, this.app.environment.clock.now())) {
      throw new Refusal('OTHER', 'The request is out of date. Check the clocks of the app and of the wallet.');
    }
  }

  #whyUnauthorized(): string | undefined {
    if (this.#isRevoked) return 'been revoked';
    return hasExpired(this.app.connection, this.app.environment.clock.now()) ? 'expired' : undefined;
  }
}
