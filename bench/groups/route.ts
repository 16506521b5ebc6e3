import { Scorer } from '../../src/lightning/routing/scorer.ts';
import { Search } from '../../src/lightning/routing/search.ts';
import { total } from '../../src/values/amounts.ts';
import { mainnetGraph, syntheticGraph } from '../../test/graphs.ts';
import {
  checkRoutes,
  nodePicker,
  payAgainstHiddenBalances,
  paymentBetween,
  routesIfAny,
  seededRandom,
} from '../../test/routing.ts';
import { type Figures, type Group, median } from '../comparison.ts';

const SATS = [1000, 50_000, 1_000_000];
const WARM_UP_PAIRS = 5;
const PAIRS = 60;
const MAX_MEGABYTES = 30;
const TRIAL = { seed: 1, payers: 6, paymentsEach: 90, sats: SATS, maxAttempts: 10 };

function once<T>(make: () => T): () => T {
  let made: { value: T } | undefined;
  return () => {
    made ??= { value: make() };
    return made.value;
  };
}

const theGraph = once(() => mainnetGraph() ?? syntheticGraph(1));

interface Result {
  readonly milliseconds: number;
  /** Absent if no route was found. */
  readonly fee?: number;
}
type Race = { readonly sats: number; readonly between: string } & Readonly<Record<'ours' | 'rival', Result>>;

/** In CPU time. On a busy machine a long search is interrupted and a short one is not, which would flatter us. */
function timed<T>(work: () => T): { value: T; milliseconds: number } {
  const start = process.cpuUsage();
  const value = work();
  const { user, system } = process.cpuUsage(start);
  return { value, milliseconds: (user + system) / 1000 };
}

/** The same payments for both routers, which take turns to go first. Throws if a route of ours is invalid. */
const races = once(async () => {
  const graph = theGraph();
  const rivalSearch = await (await import('./route-ldk.ts')).ldkRouter(graph);
  const means = { graph, search: new Search(), odds: new Scorer().odds(graph, 0) };
  const pick = nodePicker(graph, 2, seededRandom(1));
  const results: Race[] = [];
  for (let pair = 0; pair < WARM_UP_PAIRS + PAIRS; pair++) {
    const [payer, payee] = [pick(), pick()];
    for (const sats of SATS) {
      const request = paymentBetween(graph, payer, payee, sats);
      const search = rivalSearch(request);
      const early = pair % 2 === 0 ? timed(search) : undefined;
      const ours = timed(() => routesIfAny(request, means));
      const rival = early ?? timed(search);
      if (ours.value) checkRoutes(graph, request, ours.value);
      if (pair < WARM_UP_PAIRS) continue;
      results.push({
        sats,
        between: `${request.payer} and ${request.payee}`,
        ours: { milliseconds: ours.milliseconds, fee: ours.value && Number(total(ours.value) - request.amount) },
        rival: { milliseconds: rival.milliseconds, fee: rival.value === undefined ? undefined : Number(rival.value) },
      });
    }
  }
  return results;
});

const trials = once(() => ({
  ours: payAgainstHiddenBalances(theGraph(), TRIAL, 'scorer'),
  rival: payAgainstHiddenBalances(theGraph(), TRIAL, 'feesOnly'),
}));

type Better = 'less' | 'more';

function figures(unit: string, better: Better, rivalName: string, of: (side: 'ours' | 'rival') => number): Figures {
  const [ours, rival] = [of('ours'), of('rival')];
  return { unit, ours, rival, rivalName, ratio: better === 'less' ? rival / ours : ours / rival };
}

/** A figure over those races that `counts`, by default all. */
const raced =
  (unit: string, better: Better, of: (results: Result[]) => number, counts: (race: Race) => boolean = () => true) =>
  async () => {
    const counted = (await races()).filter(counts);
    return figures(unit, better, 'LDK-WASM', (side) => of(counted.map((race) => race[side])));
  };

const medianTime = (results: Result[]) => median(results.map(({ milliseconds }) => milliseconds));
const medianFee = (results: Result[]) => median(results.map(({ fee = 0 }) => fee / 1000));
const bothFound = ({ ours, rival }: Race) => ours.fee !== undefined && rival.fee !== undefined;

const tried = (unit: string, better: Better, of: (trial: ReturnType<typeof trials>['ours']) => number) => () =>
  figures(unit, better, 'our router, by fees alone', (side) => of(trials()[side]));

export const route: Group = {
  route: raced('ms', 'less', medianTime),
  ...Object.fromEntries(
    SATS.map((sats) => [`route-${sats}`, raced('ms', 'less', medianTime, (race) => race.sats === sats)]),
  ),
  ...Object.fromEntries(
    SATS.map((sats) => [
      `route-fee-${sats}`,
      raced('sat', 'less', medianFee, (race) => race.sats === sats && bothFound(race)),
    ]),
  ),
  'route-found': async () => {
    const missed = (await races()).filter(({ ours, rival }) => ours.fee === undefined && rival.fee !== undefined);
    const list = missed.map(({ sats, between }) => `${sats} sat between ${between}`).join(', ');
    if (list) throw new Error(`Only LDK-WASM found a route for ${list}.`);
    return raced('routes', 'more', (results) => results.filter(({ fee }) => fee !== undefined).length)();
  },
  'route-memory': () => {
    const graph = theGraph();
    graph.incoming();
    return figures('MB', 'less', 'the limit', (side) => (side === 'ours' ? graph.byteLength / 1e6 : MAX_MEGABYTES));
  },
  'scorer-success': tried('%', 'more', ({ successRate }) => 100 * successRate),
  'scorer-attempts': tried('tries', 'less', ({ attemptsEach }) => attemptsEach),
  'scorer-fees': tried('ppm', 'less', ({ feeRate }) => 1e6 * feeRate),
};
