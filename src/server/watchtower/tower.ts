/** The watchtower of `leyden serve` and the sandbox. */
import type { HttpBindings } from '@hono/node-server';
import type { Hono } from 'hono';
import { ElectrumChain } from '../../adapters/electrum/electrum-chain.ts';
import { dialTextNode } from '../../adapters/sockets/node.ts';
import { NETWORKS, type NetworkName } from '../../bitcoin/networks.ts';
import { loadCrypto } from '../../crypto/index.ts';
import { type TowerUpload, towerUpload } from '../../lightning/tower/upload.ts';
import type { Environment } from '../../node/ports/environment.ts';
import { LeydenError } from '../../values/errors.ts';
import { decode } from '../../wire/codec.ts';
import { Pacing } from '../backup/pacing.ts';
import { VssRefusal } from '../backup/refusal.ts';
import type { Database } from '../database/database.ts';
import { clientOf } from '../gateway/client-address.ts';
import { jsonApi, refusal } from '../json-api.ts';
import { KitStore } from './kit-store.ts';
import type { TowerLimits } from './limits.ts';
import { Lookout, type TowerChain } from './lookout.ts';

export interface TowerOptions {
  readonly environment: Environment;
  /** Called once, when there is first a channel to watch. The tower stops what it returns. */
  readonly startChain: () => TowerChain;
  readonly limits?: TowerLimits;
  /** Reverse proxies in front, whose `X-Forwarded-For` is believed. */
  readonly proxies?: number;
}

export interface Tower {
  /** To be mounted at `/tower`. */
  readonly routes: Hono;
  /** Leaves the database open. */
  close(): Promise<void>;
}

/** The options for a tower that follows these Electrum servers. */
export const onElectrum = (
  name: NetworkName,
  url: string | readonly string[],
  environment: Environment,
): TowerOptions => ({
  environment,
  startChain: () => new ElectrumChain({ url, network: NETWORKS[name], dial: dialTextNode, environment }),
});

function readUpload(body: Uint8Array): TowerUpload {
  const invalid = (sentence: string, cause?: unknown) => new LeydenError('invalidArgument', sentence, { cause });
  let upload: TowerUpload;
  try {
    upload = decode(towerUpload, body);
  } catch (cause) {
    throw invalid('The body is not an upload that this tower can read. One of the two may need an update.', cause);
  }
  const { script, from, to, kits } = upload;
  if (script[0] !== 0 || script[1] !== 32) throw invalid('A funding output has a P2WSH script.');
  if (kits.length > to - from) throw invalid('An upload counts upwards, and has at most one kit for each commitment.');
  return upload;
}

/** Migrates the database, and starts to watch the channels in it, without waiting for the chain. */
export async function startTower(database: Database, options: TowerOptions): Promise<Tower> {
  const { environment, startChain, limits, proxies = 0 } = options;
  const { clock, log } = environment;
  const [store] = await Promise.all([KitStore.open(database, limits), loadCrypto()]);
  const lookout = new Lookout(store, startChain, environment);
  const pacing = new Pacing(clock);

  async function accept(body: Uint8Array, client: string | undefined): Promise<number> {
    const pass = pacing.admitRequest(client);
    try {
      const { next, channel } = await store.append(readUpload(body), clock.now(), () => pacing.admitNewUser(client));
      if (channel) lookout.add(channel);
      const delay = pass.charge(body.length);
      if (delay > 0) await new Promise<void>((resolve) => clock.after(delay, resolve));
      return next;
    } finally {
      pass.release();
    }
  }

  // Any page may call: an upload is worth only its token, and no cookie is ever read.
  const routes = jsonApi({ loopback: false, anySite: true, log }).post('/v1/states', async (c) => {
    const incoming = (c.env as Partial<HttpBindings> | undefined)?.incoming;
    const body = new Uint8Array(await c.req.arrayBuffer());
    try {
      return c.json({ next: await accept(body, incoming && clientOf(incoming, proxies)) });
    } catch (error) {
      if (error instanceof VssRefusal) return refusal(c, 429, 'notReady', error.message);
      throw error;
    }
  });
  return { routes, close: () => lookout.close() };
}
