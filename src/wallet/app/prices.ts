import type { Cancel } from '../../node/ports/environment.ts';
import { messageOf } from '../../values/errors.ts';
import { encode, text } from '../../wire/codec.ts';
import { decodeStored, record } from '../../wire/record.ts';
import type { Feature, FeatureContext } from './feature.ts';
import type { PayingActions, PriceSource, PriceView } from './paying-api.ts';
import { fetchRate, readPriceSource } from './price-source.ts';

const PLACE = { namespace: 'app/prices', key: 'source' };
const storedSource = record({ url: [0, text], currency: [2, text] });
/** On a fixed beat, so that the source cannot tell when a payment is made. */
const REFRESH_MS = 3 * 60_000;

/** Keeps the price of bitcoin fresh. Nobody is asked until the user chooses a source, and no price is stored. */
export async function startPrices(
  context: Pick<FeatureContext, 'platform' | 'store' | 'changed' | 'onStop'>,
): Promise<Feature<Pick<PayingActions, 'choosePriceSource'>, PriceView>> {
  const { platform, store, changed, onStop } = context;
  const { clock } = platform.environment;
  const stored = await store.get(PLACE.namespace, PLACE.key);
  let view: PriceView = { source: stored && decodeStored(storedSource, stored, 'price source') };
  let cancel: Cancel | undefined;
  let isStopped = false;

  function show(next: PriceView): void {
    cancel?.();
    if (isStopped) return;
    view = next;
    const { source } = next;
    cancel = source && clock.after(REFRESH_MS, () => void refresh(source));
    changed();
  }

  async function refresh(source: PriceSource): Promise<void> {
    const answer = await fetchRate(platform.http, source, clock).then(
      (rate) => ({ rate }),
      (error: unknown) => ({ rate: view.rate, problem: messageOf(error) }),
    );
    if (view.source === source) show({ source, ...answer });
  }

  async function choosePriceSource(typed: PriceSource | undefined): Promise<void> {
    const source = typed && readPriceSource(typed);
    const rate = source && (await fetchRate(platform.http, source, clock));
    await store.commit([{ ...PLACE, value: source && encode(storedSource, source) }]);
    show({ source, rate });
  }

  onStop(() => {
    isStopped = true;
    cancel?.();
  });
  if (view.source) void refresh(view.source);
  return { actions: { choosePriceSource }, view: () => view };
}
