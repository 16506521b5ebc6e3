import { isSelfContained } from '../requests/parse-request.ts';
import type { Feature, FeatureContext } from './feature.ts';
import type { PayingActions, PriceView } from './paying-api.ts';
import { startPrices } from './prices.ts';
import { reviewAll } from './review-all.ts';

/** As with any review, sending everything waits for `ready`. */
export async function startPaying(
  context: FeatureContext,
  ready: () => Promise<void>,
): Promise<Feature<PayingActions, PriceView>> {
  const { wallet, store, platform } = context;
  const prices = await startPrices(context);
  const book = async () =>
    (await import('./contacts.ts')).contactBook(store, wallet.network, platform.environment.clock);
  return {
    actions: {
      reviewAll: (text, options) => ready().then(() => reviewAll(wallet, text, options)),
      isSelfContained: async (text) => isSelfContained(text),
      contacts: async () => (await book()).list(),
      saveContact: async (contact, formerName) => (await book()).save(contact, formerName),
      removeContact: async (name) => (await book()).remove(name),
      ...prices.actions,
    },
    view: prices.view,
  };
}
