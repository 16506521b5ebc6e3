import { scriptToAddress } from '../../bitcoin/address.ts';
import type { Network } from '../../bitcoin/networks.ts';
import { formatOutpoint } from '../../bitcoin/transaction.ts';
import type { ScriptSource } from '../../node/ports/chain.ts';
import { toMsat } from '../../values/amounts.ts';
import { LeydenError, present } from '../../values/errors.ts';
import type { Txid } from '../../values/ids.ts';
import type { Activity } from '../api.ts';
import type { Approvals } from '../approvals.ts';
import type { OnchainControls } from './api.ts';
import { estimateFeerate, feeChoices } from './feerates.ts';
import type { OnchainWallet } from './onchain-wallet.ts';

interface Parts {
  readonly onchain: OnchainWallet;
  readonly chain: ScriptSource;
  readonly network: Network;
  readonly approvals: Approvals;
  requireRunning(): void;
  item(id: Txid): Promise<Activity | undefined>;
}

/** The node replaces its claims as their deadlines near, and a child of ours would make that dearer. */
const LEFT_TO_THE_NODE: readonly Activity['kind'][] = ['channelSweep', 'channelPenalty', 'channelFee'];

export function onchainControls({ onchain, chain, network, approvals, requireRunning, item }: Parts): OnchainControls {
  return {
    coins() {
      const { ledger, coins } = onchain.bumpGround();
      return coins
        .map(({ outpoint, amount, script, state, isFrozen = false }) => ({
          outpoint: formatOutpoint(outpoint),
          amount,
          address: present(scriptToAddress(script, network), 'the address of our own script'),
          confirmations: ledger.confirmations(outpoint.txid),
          isSpendable: state !== 'waiting',
          isFrozen,
        }))
        .sort((a, b) => Number(b.amount - a.amount));
    },

    async freezeCoin(outpoint, isFrozen) {
      requireRunning();
      if (!onchain.coins().some((coin) => formatOutpoint(coin.outpoint) === outpoint)) {
        throw new LeydenError('invalidArgument', 'That coin is spent, or is not in this wallet. Choose another.');
      }
      await onchain.frozen.set(new Map([[outpoint, isFrozen]]));
    },

    feeChoices: () => feeChoices(chain, network.name),

    reviseReview(reviewId, revision) {
      requireRunning();
      return approvals.revise(reviewId, revision);
    },

    async reviewBump(anyId, { feerate, method } = {}) {
      requireRunning();
      const [{ planBump, stepUp, replan }, found] = await Promise.all([import('./bumps.ts'), item(anyId)]);
      if (!found || found.kind === 'lightning') {
        throw new LeydenError('unknownPayment', 'The wallet has no transaction with this id.');
      }
      if (LEFT_TO_THE_NODE.includes(found.kind)) {
        throw new LeydenError('invalidArgument', 'The wallet raises the fee of this claim by itself. Keep it open.');
      }
      const txid = found.speedsUp ?? found.id;
      const estimate = feerate ?? (await estimateFeerate(chain, network.name, 'fast'));
      const ground = onchain.bumpGround();
      const wanted = { txid, method, isFunding: found.kind === 'channelOpen' };
      const bump = planBump(ground, { ...wanted, feerate: feerate ?? Math.max(estimate, stepUp(ground, txid)) });
      return {
        id: approvals.remember(async () => onchain.sendBump(replan(onchain.bumpGround(), bump))),
        method: bump.order.method,
        feerate: bump.order.feerate,
        currentFeerate: bump.currentFeerate,
        extraFee: toMsat(bump.extraFee),
        reducedAmount: bump.reducedAmount && toMsat(bump.reducedAmount),
      };
    },
  };
}
