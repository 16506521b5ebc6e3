import type { Http } from '../../node/ports/http.ts';
import { LeydenError } from '../../values/errors.ts';
import { isLoopback } from '../requests/lnurl.ts';
import type { PriceSource, Rate } from './paying-api.ts';

const MINUTE_MS = 60_000;
/** Outlasts two failed refreshes. */
const ANSWER_LIFE_MS = 10 * MINUTE_MS;
/** Some sources work out a price only once an hour. One that repeats an older price has stopped. */
const PRICE_LIFE_MS = 75 * MINUTE_MS;
/** Wide enough for any currency, and narrow enough for exact arithmetic. */
const PRICES = { least: 1, most: 1e15 };

const MAX_URL_LENGTH = 500;

/** As a person typed it. A price fixes amounts, so it never crosses a network unencrypted. */
export function readPriceSource({ url: typed, currency }: PriceSource): PriceSource {
  const url = typed.length <= MAX_URL_LENGTH && URL.canParse(typed) ? new URL(typed) : undefined;
  const isPrivate = url?.protocol === 'https:' || (url?.protocol === 'http:' && isLoopback(url.hostname));
  if (!url || !isPrivate || url.username || url.password) {
    throw new LeydenError(
      'invalidArgument',
      'A price source is an encrypted URL without a password, like https://example.com/api/v1/prices.',
    );
  }
  if (!/^[A-Z]{3}$/.test(currency)) throw new LeydenError('invalidArgument', 'A currency is a code such as USD.');
  return { url: url.href, currency };
}

function fieldsOf(body: string): Record<string, unknown> {
  try {
    return Object(JSON.parse(body));
  } catch {
    return {};
  }
}

/** Every currency comes in the one answer, so the source does not learn which is ours. */
export async function fetchRate(http: Http, { url, currency }: PriceSource, clock: { now(): number }): Promise<Rate> {
  const { host } = new URL(url);
  const askedAt = clock.now();
  const { status, body } = await http(url).catch((cause: unknown) => {
    const sentence = `${host} could not be reached, or does not let other sites ask it. Check the URL and your connection.`;
    throw new LeydenError('connectionFailed', sentence, { cause });
  });
  if (status !== 200) throw new LeydenError('serverRefused', `${host} answered with status ${status}. Check the URL.`);
  const { [currency]: perBitcoin, time: seconds } = fieldsOf(body);
  if (typeof perBitcoin !== 'number' || perBitcoin < PRICES.least || perBitcoin > PRICES.most) {
    throw new LeydenError('serverRefused', `${host} gave no price in ${currency}. Choose another currency or source.`);
  }
  const time = typeof seconds === 'number' && seconds >= 0 ? Math.min(Math.floor(seconds * 1000), askedAt) : askedAt;
  return { currency, perBitcoin, time, staleAt: Math.min(askedAt + ANSWER_LIFE_MS, time + PRICE_LIFE_MS) };
}
