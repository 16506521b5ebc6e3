import * as v from 'valibot';
import type { Msat, Sat } from '../../values/amounts.ts';
import { LeydenError } from '../../values/errors.ts';
import type { NodeId } from '../../values/ids.ts';
import { displayText } from '../../values/text.ts';
import type { ShopCodes } from '../app-api.ts';

/** What the wallet needs to know of a sandbox. The URLs may change when it restarts; `hubId` only when it is reset. */
export interface SandboxInfo {
  readonly hubId: NodeId;
  readonly hubUrl: string;
  readonly electrumUrl: string;
}

/** `fetch`, with paths taken from the folder that the app is served from. */
export type Fetch = (path: string, init: RequestInit) => Promise<Response>;

const INFO_TIMEOUT_MS = 5000;
/** Long enough for the shop to give up on a payment by itself. */
const ACTION_TIMEOUT_MS = 90_000;
const MAX_REASON_LENGTH = 300;

const webSocketUrl = v.pipe(v.string(), v.maxLength(2000), v.regex(/^wss?:\/\//));
const infoReply = v.object({
  electrum: v.object({ ws: webSocketUrl }),
  hub: v.object({ nodeId: v.pipe(v.string(), v.regex(/^0[23][0-9a-f]{64}$/)), ws: webSocketUrl }),
});
const refusalReply = v.object({ code: v.string(), message: v.string() });

/** The sandbox's HTTP routes. Calls reject with `connectionFailed`, or `invalidArgument` if the sandbox refuses. */
export class SandboxClient {
  constructor(private readonly fetch: Fetch) {}

  async info(timeoutMs = INFO_TIMEOUT_MS): Promise<SandboxInfo> {
    const { electrum, hub } = await this.#call('info', infoReply, undefined, timeoutMs);
    return { hubId: hub.nodeId as NodeId, hubUrl: hub.ws, electrumUrl: electrum.ws };
  }

  /** Resolves to the new height. */
  async mine(blocks: number): Promise<number> {
    return (await this.#call('mine', v.object({ height: v.number() }), { blocks })).height;
  }

  async faucet(address: string, amount: Sat): Promise<void> {
    await this.#call('faucet', v.object({ txid: v.string() }), { address, sats: Number(amount) });
  }

  async invoice(amount: Msat, description: string): Promise<string> {
    const body = { amountMsat: `${amount}`, description };
    return (await this.#call('invoice', v.object({ invoice: v.string() }), body)).invoice;
  }

  /** The anchor of the sandbox's own DNS, which changes at each of its starts. */
  async dnsRoot(): Promise<string> {
    return (await this.#call('dns-root', v.object({ anchor: v.string() }))).anchor;
  }

  shopCodes(): Promise<ShopCodes> {
    return this.#call('shop', v.object({ offer: v.string(), name: v.string(), lightningAddress: v.string() }));
  }

  /** Resolves to whether the shop's payment succeeded. */
  async pay(request: string, amount?: Msat): Promise<boolean> {
    const body = { request, amountMsat: amount?.toString() };
    return (await this.#call('pay', v.object({ status: v.string() }), body)).status === 'succeeded';
  }

  async #call<Reply>(
    route: string,
    schema: v.GenericSchema<unknown, Reply>,
    body?: object,
    timeoutMs = body ? ACTION_TIMEOUT_MS : INFO_TIMEOUT_MS,
  ): Promise<Reply> {
    const request: RequestInit = body
      ? { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) }
      : { cache: 'no-store' };
    const signal = AbortSignal.timeout(timeoutMs);
    const reply: unknown = await this.fetch(`sandbox/${route}`, { ...request, signal })
      .then((response) => response.json())
      .catch(() => undefined);
    if (v.is(refusalReply, reply)) {
      throw new LeydenError('invalidArgument', displayText(reply.message.slice(0, MAX_REASON_LENGTH)));
    }
    const parsed = v.safeParse(schema, reply);
    if (parsed.success) return parsed.output;
    throw new LeydenError('connectionFailed', 'The sandbox is not answering. Check that it is running, and try again.');
  }
}
