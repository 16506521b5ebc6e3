import { LeydenError, messageOf } from '../../values/errors.ts';
import { CONNECT_TIMEOUT_MS } from './limits.ts';

/** Starts to connect, calls one of the two callbacks in the end, and returns a way to give up. */
type Attempt<T> = (opened: (socket: T) => void, failed: (reason: string) => void) => () => void;

/** These sentences end up in logs, and a hosted server's key may be the password, the path or the query of its URL. */
const withoutSecrets = (url: string): string => url.replace(/^([a-z+]+:\/\/)(?:[^/?#]*@)?([^/?#]*).*/is, '$1$2');

const connectionFailed = (url: string, reason: string): LeydenError =>
  new LeydenError(
    'connectionFailed',
    `Could not connect to ${withoutSecrets(url)}: ${reason}. Check the address and your connection.`,
  );

/** Throws `connectionFailed` unless `url` is a URL with one of the `schemes`. */
export function parseAddress(url: string, schemes: readonly string[]): URL {
  const refusal = () => {
    const prefixes = schemes.map((scheme) => `${scheme}://`).join(' or ');
    return new LeydenError(
      'connectionFailed',
      `Cannot dial ${withoutSecrets(url)} from here. Use an address with ${prefixes}.`,
    );
  };
  let address: URL;
  try {
    address = new URL(url);
  } catch {
    throw refusal();
  }
  if (!schemes.includes(address.protocol.slice(0, -1)) || !address.hostname) throw refusal();
  return address;
}

/** Runs an attempt against the connect timeout. However it fails, the result is `connectionFailed`. */
export function dialWithin<T>(url: string, attempt: Attempt<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    let abandon = (): void => {};
    const timer = setTimeout(() => {
      failed(`no answer in ${CONNECT_TIMEOUT_MS / 1000} seconds`);
      abandon();
    }, CONNECT_TIMEOUT_MS);
    const opened = (socket: T): void => {
      clearTimeout(timer);
      resolve(socket);
    };
    const failed = (reason: string): void => {
      clearTimeout(timer);
      reject(connectionFailed(url, reason));
    };
    try {
      abandon = attempt(opened, failed);
    } catch (error) {
      failed(messageOf(error));
    }
  });
}
