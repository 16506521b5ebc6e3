/** The hub as a liquidity provider, with what an operator and the miners would do for a real one. */
import { addressToScript } from '../bitcoin/address.ts';
import { NETWORKS } from '../bitcoin/networks.ts';
import type { LiquidityService } from '../node/liquidity/provider/settings.ts';
import type { Cancel, Log } from '../node/ports/environment.ts';
import { addressGuard } from '../server/gateway/address-guard.ts';
import { webhookCaller } from '../server/webhook-caller.ts';
import { sat } from '../values/amounts.ts';
import { messageOf } from '../values/errors.ts';
import type { Txid } from '../values/ids.ts';
import type { SandboxNetwork } from './network.ts';

/** Enough for several of the largest channels at once. */
const LOW_ON_COINS = sat(30_000_000);
const REFILL = sat(100_000_000);
/** Well within the minute for which `/sandbox/pay` waits. */
const HOLD_SECONDS = 20;

/** Of this machine, the hub's webhooks may reach the sandbox's own `port` and nothing else. */
export function hubService(port: number): LiquidityService {
  const outside = webhookCaller();
  const own = webhookCaller({ guard: addressGuard({ allow: ['127.0.0.1'] }), allowHttp: true });
  const origins = ['localhost', '127.0.0.1'].map((host) => new URL(`http://${host}:${port}`).origin);
  const callerFor = ({ origin }: URL) => (origins.includes(origin) ? own : outside);
  return {
    holdSeconds: HOLD_SECONDS,
    webhooks: {
      supports: (url) => callerFor(url).supports(url),
      call: (url, notification) => callerFor(url).call(url, notification),
    },
  };
}

/** Keeps the hub in coins, and mines each channel that it sells until the buyer can use it, and at least once. */
export function tendHub({ chain, nodes: { hub } }: SandboxNetwork, log: Log): Cancel {
  const mined = new Set<Txid>();
  let isRefilling = false;
  let timer: NodeJS.Timeout | undefined;

  function tend(): void {
    for (const { isFunder, funding, confirmations, confirmationsRequired } of hub.node.channels()) {
      const blocks = Math.max(1, confirmationsRequired) - confirmations;
      if (!isFunder || blocks < 1 || mined.has(funding.txid) || !chain.transaction(funding.txid)) continue;
      mined.add(funding.txid);
      chain.mine(blocks);
    }
    const { onchainConfirmed, onchainUnconfirmed } = hub.balances();
    const isLow = onchainConfirmed + onchainUnconfirmed < LOW_ON_COINS;
    if (isLow && !isRefilling) chain.faucet(addressToScript(hub.receiveAddress(), NETWORKS.regtest), REFILL);
    isRefilling = isLow;
  }

  // Never from inside the call that changed the chain.
  const tendSoon = () => {
    timer ??= setTimeout(() => {
      timer = undefined;
      try {
        tend();
      } catch (error) {
        log('warn', `Could not look after the hub. ${messageOf(error)}`);
      }
    });
  };
  const subscriptions = [hub.onChange(tendSoon), chain.onChange(tendSoon)];
  tendSoon();
  return () => {
    for (const cancel of subscriptions) cancel();
    clearTimeout(timer);
  };
}
