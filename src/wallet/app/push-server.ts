/** The site's push server. A browser ties its one subscription to that server's key, so no wallet can choose another. */
import * as v from 'valibot';
import { LeydenError } from '../../values/errors.ts';
import type { NodeId } from '../../values/ids.ts';
import { displayText } from '../../values/text.ts';
import type { BrowserSubscription } from '../app-api.ts';
import type { Platform } from './platform.ts';

const TIMEOUT_MS = 20_000;

const base64url = v.pipe(v.string(), v.regex(/^[\w-]{1,1024}$/));
const config = v.object({ push: v.pipe(v.string(), v.nonEmpty()) });
const keyReply = v.object({ key: base64url });
const ticketReply = v.object({ ticket: base64url });
const refusal = v.object({ message: v.pipe(v.string(), v.maxLength(300)) });

export interface PushServer {
  key(): Promise<string>;
  /** The URL at which `provider`, and nobody else, can wake this browser. */
  webhookFor(provider: NodeId, subscription: BrowserSubscription): Promise<string>;
}

type Site = Pick<Platform, 'fetch' | 'pageUrl'>;

async function fetchJson({ fetch }: Site, url: string, init?: RequestInit): Promise<unknown> {
  const request: RequestInit = { cache: 'no-store', signal: AbortSignal.timeout(TIMEOUT_MS), ...init };
  const response = await fetch(url, request).catch(() => undefined);
  if (response && response.status < 500) return response.json().catch(() => undefined);
  throw new LeydenError('connectionFailed', 'The server for notifications is not answering. Try again later.');
}

/** `undefined` if `config.json` names none. It and its calls reject with `connectionFailed` or `serverRefused`. */
export async function findPushServer(site: Site, isSandbox: boolean): Promise<PushServer | undefined> {
  const found = isSandbox ? { push: 'push' } : await fetchJson(site, 'config.json');
  if (!v.is(config, found) || !URL.canParse(found.push, site.pageUrl)) return undefined;
  const base = new URL(found.push, site.pageUrl).href.replace(/\/$/, '');

  async function ask<Reply>(route: string, shape: v.GenericSchema<Reply>, body?: object): Promise<Reply> {
    const reply = await fetchJson(site, `${base}/${route}`, body && { method: 'POST', body: JSON.stringify(body) });
    if (v.is(shape, reply)) return reply;
    const why = v.is(refusal, reply) ? `refused. ${displayText(reply.message)}` : 'gave an answer that makes no sense.';
    throw new LeydenError('serverRefused', `The server for notifications ${why}`);
  }
  return {
    key: async () => (await ask('key', keyReply)).key,
    webhookFor: async (provider, { endpoint, keys }) =>
      `${base}/wake/${(await ask('tickets', ticketReply, { provider, endpoint, keys })).ticket}`,
  };
}
