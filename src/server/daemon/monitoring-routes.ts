/** `GET /health` and `GET /metrics`, for programs that cannot sign a request. */
import { createHash, timingSafeEqual } from 'node:crypto';
import { Hono } from 'hono';
import type { Wallet } from '../../wallet/api.ts';
import { type JsonApiOptions, jsonApi, refusal } from '../json-api.ts';
import type { Metrics } from './metrics.ts';

export interface MonitoringOptions extends JsonApiOptions {
  /** With it, the metrics need `Authorization: Bearer`, and include amounts. Without, only this machine gets any. */
  readonly token?: string;
}

const PROMETHEUS_TEXT = { 'content-type': 'text/plain; version=0.0.4; charset=utf-8' };

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

/** A word, not the problem's sentence: anyone may ask, and that would name the node's servers. */
function healthOf(
  wallet: Wallet,
): 'ok' | 'storageFailing' | 'replaced' | 'backupFailing' | 'chainUnavailable' | 'syncing' {
  const { connected, synced, chainProblem, storageProblem } = wallet.status();
  if (storageProblem !== undefined) return 'storageFailing';
  const backup = wallet.backup.status();
  if (backup.problem !== undefined) return backup.state === 'replaced' ? 'replaced' : 'backupFailing';
  if (!connected || chainProblem !== undefined) return 'chainUnavailable';
  return synced ? 'ok' : 'syncing';
}

export function monitoringRoutes(wallet: Wallet, metrics: Metrics, { token, loopback, log }: MonitoringOptions): Hono {
  const scraping = jsonApi({ loopback: loopback && token === undefined, log }).get('/', (c) => {
    if (token === undefined) {
      return loopback
        ? c.body(metrics.activity(wallet), 200, PROMETHEUS_TEXT)
        : refusal(c, 403, 'forbidden', 'Other machines can reach this node, so its metrics need a metrics_token.');
    }
    if (!timingSafeEqual(digest(c.req.header('authorization') ?? ''), digest(`Bearer ${token}`))) {
      c.header('www-authenticate', 'Bearer');
      return refusal(c, 401, 'unauthorized', 'Send the metrics_token as "Authorization: Bearer TOKEN".');
    }
    return c.body(metrics.activity(wallet) + metrics.money(wallet), 200, PROMETHEUS_TEXT);
  });
  return new Hono().route('/metrics', scraping).get('/health', (c) => {
    const status = healthOf(wallet);
    c.header('cache-control', 'no-store');
    return c.json({ status, height: wallet.status().height }, status === 'ok' ? 200 : 503);
  });
}
