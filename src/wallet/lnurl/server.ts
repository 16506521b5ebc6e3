/** Talking to an LNURL server: which URLs may be asked, and how its answers are read. */
import type { NetworkName } from '../../bitcoin/networks.ts';
import type { Http } from '../../node/ports/http.ts';
import { type Msat, msat } from '../../values/amounts.ts';
import { LeydenError } from '../../values/errors.ts';
import { displayText } from '../../values/text.ts';
import { isLoopback } from '../requests/lnurl.ts';

/** An answer's fields, none of them checked yet. */
export type Fields = Readonly<Record<string, unknown>>;

/** A name in the public DNS. An IP address or a name of the local network could be the person's own router. */
const PUBLIC_NAME = /\.(?!(localhost|local|localdomain|internal|lan|home|arpa|onion)\.?$)[a-z][a-z0-9-]*\.?$/;
const MAX_REASON_LENGTH = 200;

export const isFields = (value: unknown): value is Fields =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

const says = ({ status }: Fields, word: string): boolean => typeof status === 'string' && status.toUpperCase() === word;

/** The server that one LNURL points to. */
export class LnurlServer {
  readonly url: URL;
  readonly #http: Http;
  readonly #mayBeLocal: boolean;

  /** Throws `unsupportedRequest` if `url` is not one that we would ask. */
  constructor(url: string, http: Http, network: NetworkName) {
    this.url = new URL(url);
    this.#http = http;
    this.#mayBeLocal = network === 'regtest' && isLoopback(this.url.hostname);
    this.#checkAllowed(this.url);
  }

  get domain(): string {
    return this.url.host;
  }

  /** Rejects with `serverRefused` if the server says no, and with `malformed` if it does not speak LNURL. */
  async get(url: URL, parameters: Readonly<Record<string, string | undefined>> = {}): Promise<Fields> {
    this.#checkAllowed(url);
    // Added as text, because `searchParams` would write the server's own parameters anew.
    const added = Object.entries(parameters).flatMap(([key, value]) =>
      value ? `${key}=${encodeURIComponent(value)}` : [],
    );
    const query = [url.search.slice(1), ...added].filter(Boolean).join('&');
    const { status, body } = await this.#http(`${url.origin}${url.pathname}${query && `?${query}`}`);
    // LUD-01: the status means nothing. It only helps to explain an answer that cannot be read.
    const fields = parseJson(body);
    if (isFields(fields) && says(fields, 'ERROR')) {
      const reason = typeof fields.reason === 'string' ? fields.reason.slice(0, MAX_REASON_LENGTH) : 'no reason';
      throw new LeydenError('serverRefused', `${this.domain} refused, saying: "${displayText(reason)}"`);
    }
    if (isFields(fields) && (status < 400 || fields.tag || fields.pr || says(fields, 'OK'))) return fields;
    if (status !== 404) throw this.fault(`gave an answer that is not LNURL (HTTP ${status})`);
    throw new LeydenError('serverRefused', `${this.domain} does not know this name or code. Check it for mistakes.`);
  }

  /** Like `get`, for a request whose whole answer is yes or no. */
  async submit(url: URL, parameters: Readonly<Record<string, string>>): Promise<void> {
    if (!says(await this.get(url, parameters), 'OK')) throw this.fault('did not confirm the request');
  }

  callbackOf({ callback }: Fields): URL {
    if (typeof callback !== 'string' || !URL.canParse(callback)) throw this.fault('gave no address to continue at');
    const url = new URL(callback);
    this.#checkAllowed(url);
    return url;
  }

  /** Amounts should be JSON numbers, but some servers write them as text. A least amount of zero means one. */
  rangeOf(least: unknown, most: unknown): { readonly minAmount: Msat; readonly maxAmount: Msat } {
    const read = (value: unknown): bigint => {
      const amount = typeof value === 'string' && /^\d{1,19}$/.test(value) ? Number(value) : value;
      if (typeof amount === 'number' && Number.isInteger(amount) && amount >= 0) return BigInt(amount);
      throw this.fault('gave limits that are not amounts');
    };
    const [minAmount, maxAmount] = [msat(read(least) || 1n), msat(read(most))];
    if (minAmount > maxAmount) throw this.fault('allows no amount at all, so the code may have been used up');
    return { minAmount, maxAmount };
  }

  /** `flaw` continues the server's name. */
  fault(flaw: string): LeydenError {
    return new LeydenError('malformed', `${this.domain} ${flaw}. Tell its owner, or ask for another code.`);
  }

  #checkAllowed({ protocol, hostname, host, username, password }: URL): void {
    const refusal = (flaw: string) =>
      new LeydenError('unsupportedRequest', `This request leads to ${flaw}. Ask for a Lightning invoice instead.`);
    if (username || password) throw refusal('an address with a user name in it');
    if (this.#mayBeLocal && isLoopback(hostname) && /^https?:$/.test(protocol)) return;
    if (hostname.endsWith('.onion')) throw refusal('a Tor address, which Leyden cannot reach');
    if (protocol !== 'https:') throw refusal('a server without HTTPS, whose answers anyone on the way could change');
    if (!PUBLIC_NAME.test(hostname)) throw refusal(`${host}, which is not a public domain name`);
  }
}
