/** A node's settings: what the command line and the environment give, over its TOML file, over the defaults. */
import { readFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { parse, TomlError } from 'smol-toml';
import * as v from 'valibot';
import type { NetworkName } from '../../bitcoin/networks.ts';
import type { NodeConfig } from '../../node/config.ts';
import type { LiquidityService } from '../../node/liquidity/provider/settings.ts';
import { LeydenError, messageOf } from '../../values/errors.ts';
import { API_PORT, DATA_DIR, LOOPBACK, networkSpelled } from './defaults.ts';
import { LOG_LEVELS, type LogLevel } from './logger.ts';
import { nodeConfigOf, nodeTable } from './node-table.ts';
import { liquidityServiceOf, providerTable } from './provider-table.ts';
import { camelCased, flag, listOf, port, snakeCase, table, text, urlWith } from './setting-types.ts';

/** Looked for in the data folder, unless another file is named. */
const CONFIG_FILE = 'leyden.toml';
/** Long enough that it cannot be guessed over HTTP. */
const MIN_TOKEN_LENGTH = 16;

const NETWORK_NAMES = 'mainnet, testnet, signet or regtest';
const TOKEN = `at least ${MIN_TOKEN_LENGTH} letters, digits or signs, without spaces`;

const electrumUrl = v.pipe(
  urlWith('tcp', 'tls', 'ws', 'wss'),
  v.check(
    (url) => URL.canParse(url) && new URL(url).hostname !== '',
    'a URL with a host, like tls://example.com:50002',
  ),
);

const schema = table({
  network: v.pipe(
    v.string(NETWORK_NAMES),
    v.check((name) => networkSpelled(name) !== undefined, NETWORK_NAMES),
    v.transform(networkSpelled),
  ),
  electrum: v.pipe(
    v.unknown(),
    v.transform((urls) => [urls].flat()),
    listOf(electrumUrl),
  ),
  dataDir: text,
  database: urlWith('postgres', 'postgresql'),
  host: text,
  port,
  peerHost: text,
  peerPort: port,
  peerWsPort: port,
  tlsCert: text,
  tlsKey: text,
  logLevel: v.picklist(LOG_LEVELS, 'debug, info, warn or error'),
  metricsToken: v.pipe(v.string(TOKEN), v.regex(/^[!-~]+$/, TOKEN), v.minLength(MIN_TOKEN_LENGTH, TOKEN)),
  snapshots: urlWith('https', 'http'),
  serveSnapshots: flag,
  tower: urlWith('https', 'http'),
  doh: urlWith('https', 'http'),
  answerDnsQueries: flag,
  backup: urlWith('https', 'http'),
  useProvider: text,
  node: nodeTable,
  provider: providerTable,
});

type Layer = v.InferOutput<typeof schema>;

/** Flags only: in a file they would take over from another device at every start. */
interface Restoring {
  readonly restore?: boolean;
  readonly acceptStale?: boolean;
}

/** Flags and environment variables, not yet checked. `config` is the path of the TOML file. */
export type GivenSettings = v.InferInput<typeof schema> & Restoring & { readonly config?: string };

export interface DaemonSettings extends Restoring {
  readonly network: NetworkName;
  readonly electrum: readonly string[];
  /** `{data-dir}/{network}`. */
  readonly folder: string;
  /** A PostgreSQL URL. Without one the node uses SQLite, in `folder`. */
  readonly database?: string;
  readonly host: string;
  readonly port: number;
  readonly peerHost: string;
  /** Absent unless the operator chose it. */
  readonly peerPort?: number;
  readonly peerWsPort?: number;
  /** The paths of two PEM files. */
  readonly tls?: { readonly cert: string; readonly key: string };
  readonly logLevel: LogLevel;
  readonly metricsToken?: string;
  readonly snapshots?: string;
  readonly serveSnapshots?: boolean;
  readonly tower?: string;
  readonly doh?: string;
  readonly answerDnsQueries?: boolean;
  /** The URL of a VSS server. */
  readonly backup?: string;
  /** Whom to buy channels from, as `id@host:port`. */
  readonly useProvider?: string;
  readonly node: Partial<NodeConfig>;
  /** Present if the node sells channels. */
  readonly provider?: LiquidityService;
}

const refusal = (sentence: string): LeydenError => new LeydenError('invalidArgument', sentence);

/** Never quotes a value, which may be a password in the wrong place. */
function checked(given: unknown, where: string): Layer {
  const result = v.safeParse(schema, given);
  if (result.success) return result.output;
  const [{ path = [], expected, message }] = result.issues;
  const name = path.flatMap(({ key }) => (typeof key === 'string' ? snakeCase(key) : [])).join('.');
  throw refusal(
    expected === 'never'
      ? `There is no setting ${name}${where}. Check its spelling, and the table that it is under.`
      : `The setting ${name}${where} must be ${message}.`,
  );
}

async function readLayer(path: string, mustExist: boolean): Promise<Layer> {
  let parsed: unknown;
  try {
    parsed = parse(await readFile(path, 'utf8'));
  } catch (error) {
    if (!mustExist && (error as NodeJS.ErrnoException).code === 'ENOENT') return {};
    // The parser's own message quotes the lines around the mistake, passwords and all.
    throw error instanceof TomlError
      ? refusal(`${path} is not valid TOML at line ${error.line}, column ${error.column}. Correct it there.`)
      : refusal(`Could not read ${path} (${messageOf(error)}). Check --config and --data-dir.`);
  }
  const layer = checked(camelCased(parsed), ` in ${path}`);
  // A service's working folder is anyone's guess, so the file's paths start from the file.
  for (const name of ['dataDir', 'tlsCert', 'tlsKey'] as const) layer[name] &&= resolve(dirname(path), layer[name]);
  return layer;
}

/** Reads the file, and writes nothing. Rejects with `invalidArgument`, naming the setting that is wrong or missing. */
export async function readSettings(given: GivenSettings): Promise<DaemonSettings> {
  // An empty variable is how a shell or a container says "not set".
  const { config, restore, acceptStale, ...set } = Object.fromEntries(
    Object.entries(given).filter(([, value]) => value !== undefined && value !== ''),
  ) as GivenSettings;
  const flags = checked(set, '');
  const file = await readLayer(config ?? join(flags.dataDir ?? DATA_DIR, CONFIG_FILE), config !== undefined);
  const { network, electrum, dataDir, host = LOOPBACK, tlsCert, tlsKey, ...rest } = { ...file, ...flags };

  if (!network) throw refusal(`Choose a network with --network: ${NETWORK_NAMES}.`);
  if (!electrum?.length) throw refusal('Give an Electrum server with --electrum, like tls://example.com:50002.');
  if (!tlsCert !== !tlsKey) throw refusal('TLS needs both --tls-cert and --tls-key. Give both, or neither.');
  if (rest.answerDnsQueries && !rest.doh) throw refusal('Answering DNS queries needs a server to ask. Set doh.');
  if (restore && !rest.backup) throw refusal('Restoring needs the server that has the backup. Give it with --backup.');
  return {
    ...rest,
    ...(restore && { restore, acceptStale }),
    network,
    electrum,
    folder: resolve(dataDir ?? DATA_DIR, network),
    host,
    port: rest.port ?? API_PORT,
    peerHost: rest.peerHost ?? host,
    tls: tlsCert && tlsKey ? { cert: tlsCert, key: tlsKey } : undefined,
    logLevel: rest.logLevel ?? 'info',
    node: nodeConfigOf(rest.node),
    provider: liquidityServiceOf(rest.provider),
  };
}
