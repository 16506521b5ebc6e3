import { LeydenError } from '../../values/errors.ts';
import { displayText } from '../../values/text.ts';
import type { History } from '../history.ts';
import type { FrozenCoins } from '../onchain/frozen-coins.ts';
import type { WalletLabels } from './label-api.ts';
import { type Labels, MAX_LABEL_LENGTH } from './labels.ts';

/** `requireRunning` throws once the wallet may no longer write. */
export function labelControls(
  labels: Labels,
  frozen: FrozenCoins,
  history: History,
  requireRunning: () => void,
  onChange: () => void,
): WalletLabels {
  return {
    async set(id, typed) {
      const label = displayText(typed).trim();
      if ([...label].length > MAX_LABEL_LENGTH) {
        throw new LeydenError('invalidArgument', `A label has at most ${MAX_LABEL_LENGTH} characters. Shorten it.`);
      }
      const item = await history.item(id);
      if (!item) throw new LeydenError('unknownPayment', 'This wallet has no payment with that id.');
      // Any version of a payment that was sped up may be the one that is mined.
      const [type, refs] =
        item.kind === 'lightning' ? ['payment', [item.id]] : ['tx', [item.id, ...(item.otherIds ?? [])]];
      requireRunning();
      await labels.put(refs.map((ref) => ({ type, ref, label })));
      onChange();
    },
    async import(file) {
      const read = (await import('./bip329.ts')).readBip329(file);
      requireRunning();
      const thawed = [...read.freezes].filter(([ref, isFrozen]) => !isFrozen && frozen.outpoints.has(ref)).length;
      await frozen.set(read.freezes);
      await labels.put(read.labels).finally(onChange);
      return { ...read.report, thawed };
    },
    export: async () => (await import('./bip329.ts')).writeBip329(await labels.all(), frozen.outpoints),
  };
}
