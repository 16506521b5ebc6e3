import { isPublicKey } from '../../crypto/index.ts';
import { fromHex } from '../../values/bytes.ts';
import { LeydenError } from '../../values/errors.ts';
import type { NodeId } from '../../values/ids.ts';
import { quoted } from '../../values/text.ts';
import type { NodeRequest } from './request.ts';

/** BOLT 1's port for mainnet, which is also what people mean when they leave it out. */
const DEFAULT_PORT = 9735;
/** An IP address, or a name no longer than DNS allows. */
const HOST = /^[\w.:[\]-]{1,253}$/;
const NODE_ID = /^0[23][0-9a-f]{64}$/;

/** A damaged id counts too if a port or scheme follows, so that it is not taken for a `name@domain`. */
export const isNodeUri = (word: string): boolean => /^0[23][0-9a-f]{64}(@|$)|^[0-9a-f]{16,}@.*:/i.test(word);

const invalid = (flaw: string): LeydenError =>
  new LeydenError('invalidAddress', `This node address ${flaw}. Write it as id@host:port or id@wss://host.`);

function toUrl(location: string): string {
  if (location === '') throw invalid('does not say where the node is');
  const text = location.includes('://') ? location : `tcp://${location}`;
  const url = URL.canParse(text) ? new URL(text) : undefined;
  const unusable = invalid(`has ${quoted(location)} where a host and port should be`);
  if (!url || !HOST.test(url.hostname) || url.port === '0' || url.username || url.password) throw unusable;
  const path = (url.pathname === '/' ? '' : url.pathname) + url.search;
  if (url.protocol === 'ws:' || url.protocol === 'wss:') return `${url.protocol}//${url.host}${path}`;
  if ((url.protocol !== 'tcp:' && url.protocol !== 'tls:') || path !== '') throw unusable;
  return `${url.protocol}//${url.hostname.toLowerCase()}:${url.port || DEFAULT_PORT}`;
}

/** Reads `id@host:port`, or `id@` and a `ws`, `wss`, `tcp` or `tls` URL. Throws `invalidAddress`. */
export function parseNodeUri(word: string): NodeRequest {
  const [id = '', ...location] = word.split('@');
  const nodeId = id.toLowerCase();
  if (nodeId.length < 66) throw invalid(`has an id that is cut short: ${nodeId.length} of 66 characters`);
  if (!NODE_ID.test(nodeId) || !isPublicKey(fromHex(nodeId))) throw invalid('has an id that is not a public key');
  return { kind: 'node', nodeId: nodeId as NodeId, url: toUrl(location.join('@')) };
}
