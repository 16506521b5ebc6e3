/** A `Claimer` with a real wallet, journal and chain, for channels that have no node around them. */
import { onTestFinished } from 'vitest';
import { NETWORKS } from '../src/bitcoin/networks.ts';
import { isCoinbase, txidOf } from '../src/bitcoin/transaction.ts';
import { claimsOf } from '../src/lightning/monitor/duties.ts';
import { withFacts, withPreimage, withRecalled } from '../src/lightning/monitor/facts.ts';
import { buildCommitment } from '../src/lightning/transactions/commitment.ts';
import { signFundingSpend, withFundingWitness } from '../src/lightning/transactions/funding.ts';
import { ChainView } from '../src/node/chain-view.ts';
import { ATTEMPTS, Claimer, REBROADCAST_MS } from '../src/node/claims/claimer.ts';
import { Journal } from '../src/node/journal.ts';
import { openPair } from './channel-pair.ts';
import { faultyStore } from './faulty-store.ts';
import { settle } from './memory-sockets.ts';
import { onchainRig } from './onchain-rig.ts';

function signedCommitmentOf({ monitor, context }) {
  const { tx } = buildCommitment(monitor, 'holder', monitor.holderCommitment);
  const holder = signFundingSpend(context.signer, monitor.funding, tx);
  return withFundingWitness(monitor.funding, tx, { holder, counterparty: monitor.holderCommitment.signature });
}

/**
 * Alice's side of a channel of 1,000,000 sat, of which Bob has 400,000. `offered` and `received` are HTLCs as
 * `[sat, cltvExpiry]`, and she knows the preimages of those that she received.
 */
export function channelOn(chain, { format = 'anchors', offered = [], received = [], revoked = false, destination }) {
  const pair = openPair({ format, push: 400_000_000n, fund: ({ script, amount }) => chain.faucet(script, amount) });
  const { alice, bob } = pair;
  for (const party of pair.both) party.context = { ...party.context, height: chain.tip.height };
  const offer = (party, [amount, expiry]) => {
    const result = party.offer(amount * 1000n, expiry);
    if (result.refusal) throw new Error(JSON.stringify(result.refusal));
    return result.preimage;
  };
  for (const htlc of offered) offer(alice, htlc);
  const preimages = received.map((htlc) => offer(bob, htlc));
  pair.settle();
  const theirs = signedCommitmentOf(bob);
  const bobsMonitor = bob.monitor;
  const [{ number, ledger }] = alice.monitor.counterpartyCommitments;
  if (revoked) pair.pay(bob, 1_000_000n);
  const informed = preimages.reduce(withPreimage, { ...alice.monitor, destination });
  const monitor = revoked ? withRecalled(informed, { number, htlcs: ledger.htlcs, preimages: [] }) : informed;
  return { pair, monitor, bobsMonitor, theirs, ours: signedCommitmentOf(alice), signer: alice.context.signer };
}

/** What a monitor would pursue, having seen every block since its funding. */
export function claimsOn(chain, { monitor }) {
  const first = chain.transaction(monitor.funding.outpoint.txid).confirmed.block.height;
  const confirmed = Array.from({ length: chain.tip.height - first }, (_, i) => chain.block(first + 1 + i)).flatMap(
    ({ hash, height, transactions }) =>
      transactions.flatMap((tx, index) => (isCoinbase(tx) ? [] : { tx, blockHash: hash, height, index })),
  );
  return claimsOf(withFacts(monitor, { confirmed }), chain.tip.height);
}

/** The estimate starts at 1,000 sat/kw, and the wallet with `coins`. */
export async function claimsRig({ coins = [], signatures = 'leyden' } = {}) {
  const { chain, clock, environment: base, open } = onchainRig({ signatures });
  const store = faultyStore();
  const channels = [];
  let running = { journal: undefined };
  chain.setFeerate(1_000);

  const pursueAll = () => {
    for (const channel of channels) rig.claimer.pursue(channel.monitor, claimsOn(chain, channel));
  };

  async function start({ reachable = true } = {}) {
    const { wallet, source } = await open({ store, reachable });
    const environment = { ...base, log: (level, message) => rig.log.push({ level, message }) };
    const journal = new Journal(store, environment, () => {});
    const recording = {
      ...source,
      async broadcast(transactions) {
        const broadcast = { height: chain.tip.height, transactions, tx: transactions.at(-1) };
        rig.broadcasts.push(broadcast);
        await source.broadcast(transactions).catch((error) => rig.refusals.push(error.message));
        broadcast.known = chain.transaction(txidOf(broadcast.tx));
      },
    };
    const view = await ChainView.load(recording, NETWORKS.regtest, journal, environment);
    const signer = { channel: () => ({ ...channels[0].signer, sign: (...args) => rig.sign(...args) }) };
    const claimer = await Claimer.load({ signer, funds: wallet, environment, journal, chain: view });
    Object.assign(rig, { wallet, source, claimer });
    running = { journal };
    view.follow([
      {
        confirmationsToRecheck: () => [],
        transactionUnconfirmed() {},
        transactionsConfirmed() {},
        viewChanged: pursueAll,
      },
    ]);
    await settle();
  }

  async function stop() {
    rig.claimer.stop();
    store.release();
    await running.journal.stop();
    await rig.wallet.stop();
    rig.source.stop();
  }

  const rig = {
    chain,
    clock,
    store,
    log: [],
    /** Each with its `height`, its `transactions`, and the last of them as `tx` and as `known` to the chain. */
    broadcasts: [],
    refusals: [],
    /** Replace it to play a slow or a broken signer. */
    sign: (...args) => channels[0].signer.sign(...args),
    get height() {
      return chain.tip.height;
    },
    attempts: async () => [...(await running.journal.load(ATTEMPTS)).values()],
    async open(options = {}) {
      const channel = channelOn(chain, { ...options, destination: rig.wallet.nextScript() });
      chain.mineExactly([channel.pair.fundingTx]);
      channels.push(channel);
      await settle();
      return channel;
    },
    async forceClose(...closing) {
      for (const channel of closing) channel.monitor = { ...channel.monitor, ending: 'broadcast' };
      await rig.changed();
    },
    /** As a monitor update does. */
    async changed() {
      pursueAll();
      await settle();
    },
    async confirm(...transactions) {
      chain.mineExactly(transactions);
      await settle();
    },
    /** One block at a time, each taking only what pays `minimumFeerate`. */
    async mine(blocks = 1, minimumFeerate = 0) {
      for (let left = blocks; left > 0; left--) {
        chain.mine(1, { minimumFeerate });
        await settle();
      }
    },
    /** Blocks that take nothing. */
    stall: (blocks) => rig.mine(blocks, Number.MAX_SAFE_INTEGER / 1e7),
    async leap(blocks) {
      chain.mine(blocks);
      await settle();
    },
    async fund(...amounts) {
      await rig.confirm(...amounts.map((amount) => chain.faucet(rig.wallet.nextScript(), amount)));
    },
    async timer() {
      clock.advance(REBROADCAST_MS);
      await settle();
    },
    async restart(options) {
      await stop();
      await start(options);
    },
    claims: (channel) => claimsOn(chain, channel),
  };
  await start();
  onTestFinished(stop);
  if (coins.length > 0) await rig.fund(...coins);
  return rig;
}

/** In sat/kw, of chain transactions taken together. */
export const rateOf = (...known) =>
  (Number(known.reduce((sum, { fee }) => sum + fee, 0n)) * 1000) / known.reduce((sum, { weight }) => sum + weight, 0);
