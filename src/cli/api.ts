/** `leyden api`: finds a running node and a key in the data folder, calls one endpoint, and prints the reply. */
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { NETWORKS, type NetworkName } from '../bitcoin/networks.ts';
import { type ApiEndpoint, apiClient } from '../server/api/client.ts';
import { isJsonObject } from '../server/api/fields.ts';
import { parseKeyFile } from '../server/api/keys/key-file.ts';
import { ENDPOINTS, endpointNamed } from '../server/api/table.ts';
import { toHex } from '../values/bytes.ts';
import { LeydenError, messageOf } from '../values/errors.ts';
import { quoted } from '../values/text.ts';
import { isLoopback } from '../wallet/requests/lnurl.ts';
import { API_PORT, API_URL_FILE, DATA_DIR, LOOPBACK } from './defaults.ts';

export interface ApiCommandOptions {
  readonly dataDir?: string;
  readonly network?: NetworkName;
  readonly port?: number;
  readonly url?: string;
  /** The name of a key in the data folder. */
  readonly keyName?: string;
  /** A key itself, from the environment: an argument would show in the list of processes. */
  readonly key?: string;
}

const invalid = (sentence: string): LeydenError => new LeydenError('invalidArgument', sentence);

/** Without `--network`, that of the only node that is running, or else of the only one that has ever run. */
function nodeFolder({ dataDir = DATA_DIR, network }: ApiCommandOptions): string | undefined {
  if (network) return join(dataDir, network);
  for (const trace of [API_URL_FILE, 'api_keys']) {
    const [found, ...others] = Object.keys(NETWORKS).filter((name) => existsSync(join(dataDir, name, trace)));
    if (others.length > 0)
      throw invalid(`${dataDir} has nodes for ${[found, ...others].join(' and ')}. Give --network.`);
    if (found) return join(dataDir, found);
  }
  return undefined;
}

export function findKey(options: ApiCommandOptions): string {
  const { dataDir = DATA_DIR, key, keyName, url } = options;
  if (key && keyName === undefined) return key;
  const host = url && URL.canParse(url) ? new URL(url).hostname : undefined;
  // Whoever gets a signed request can pass it on to the node whose key signed it.
  if (keyName === undefined && host && !isLoopback(host)) {
    throw invalid("Another machine is not sent requests under this one's admin key. Put its key in LEYDEN_API_KEY.");
  }
  const folder = nodeFolder(options);
  if (!folder) throw invalid(`No node has run in ${dataDir}. Give its --data-dir, or a key in LEYDEN_API_KEY.`);
  const path = join(folder, 'api_keys', `${keyName ?? 'admin'}.toml`);
  if (!existsSync(path)) throw invalid(`There is no key at ${path}. Check --data-dir, --network and --key-name.`);
  try {
    return toHex(parseKeyFile(readFileSync(path, 'utf8')).key);
  } catch (error) {
    throw invalid(`The key at ${path} cannot be read. ${messageOf(error)}`);
  }
}

function findUrl(options: ApiCommandOptions): string {
  if (options.url) return options.url;
  const folder = nodeFolder(options);
  const path = folder && join(folder, API_URL_FILE);
  const url = new URL(path && existsSync(path) ? readFileSync(path, 'utf8').trim() : `http://${LOOPBACK}:${API_PORT}`);
  // Port 0 had the node choose one, and the file tells which.
  if (options.port) url.port = String(options.port);
  return url.origin;
}

function parseRequest(json = '{}'): object {
  try {
    const request: unknown = JSON.parse(json);
    if (isJsonObject(request)) return request;
  } catch {
    // The example says more than the parser would.
  }
  throw invalid(`The request must be a JSON object, quoted for the shell: '{"amountMsat": "1000"}'.`);
}

/** JSON escapes only the first 32 controls. The others, in a stranger's text, could still drive or fool a terminal. */
const printable = (value: unknown, indent?: number): string =>
  JSON.stringify(value, undefined, indent).replace(
    /[\u007f-\u009f\p{Bidi_Control}]/gu,
    (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

/** Prints the reply, or each event on a line until the stream ends. Rejects with the node's refusal. */
export async function callApi(
  endpoint: string,
  json: string | undefined,
  options: ApiCommandOptions,
  print: (text: string) => void,
): Promise<void> {
  const row = endpointNamed(endpoint);
  if (!row) throw invalid(`There is no endpoint ${quoted(endpoint)}. There are: ${Object.keys(ENDPOINTS).join(', ')}.`);
  const request = parseRequest(json);
  const client = apiClient({ key: findKey(options), url: findUrl(options) });
  if (row.reply !== 'events') return print(printable(await client.call(endpoint as ApiEndpoint, request), 2));
  for await (const event of await client.events()) print(printable(event));
  throw new LeydenError('connectionFailed', 'The node ended the stream. Events from now on are missed.');
}

export const runApi = (endpoint: string, json: string | undefined, options: ApiCommandOptions): Promise<void> =>
  callApi(endpoint, json, { ...options, key: process.env.LEYDEN_API_KEY }, (text) => process.stdout.write(`${text}\n`));
