import { formatOutpoint, type Outpoint, txidOf } from '../../bitcoin/transaction.ts';
import { type Attempt, storedAttempt } from '../../lightning/claims/attempt.ts';
import type { Standing } from '../../lightning/claims/attempt-book.ts';
import type { Claim, ClaimingChannel } from '../../lightning/claims/claim.ts';
import { keyOf, type Package } from '../../lightning/claims/packages.ts';
import { type Pursuit, planClaims } from '../../lightning/claims/plan.ts';
import { signPackage } from '../../lightning/claims/signing.ts';
import { SignerNotReady } from '../../lightning/keys/signer.ts';
import { messageOf } from '../../values/errors.ts';
import type { ChannelId } from '../../values/ids.ts';
import type { Table } from '../journal.ts';
import type { Cancel } from '../ports/environment.ts';
import type { Services } from '../services.ts';

/** Under the id of the attempt's transaction. */
export const ATTEMPTS: Table<Attempt> = { namespace: 'node/claims', what: 'claim', codec: storedAttempt };

/** A server may have missed or dropped a transaction, and nothing tells us. */
export const REBROADCAST_MS = 30_000;

type ClaimerServices = Pick<Services, 'signer' | 'funds' | 'environment' | 'journal' | 'chain'>;

/**
 * Gets the monitors' claims confirmed. It plans once before each commit, for all channels together, and stores every
 * attempt before it is broadcast: after a restart a replacement still outbids it, and its coins are still held.
 */
export class Claimer {
  readonly #pursuits = new Map<ChannelId, Pursuit>();
  /** Attempts that have gone out since the last block or timer. */
  readonly #sent = new Set<string>();
  /** The entropy of each request that the signer has yet to answer, so that it is asked the very same again. */
  readonly #unanswered = new Map<string, Uint8Array>();
  /** Claims of a package that could not be signed. Each goes alone from then on, so that only the bad one fails. */
  readonly #apart = new Set<string>();
  #shortChannels = new Set<ChannelId>();
  /** The tip as of the last `pursue`, which is the one that the claims are true for. */
  #height = 0;
  #isPlanDue = false;
  #haveCoinsChanged = false;
  #isStopped = false;
  #cancelTimer: Cancel | undefined;
  #stopHearingFunds: Cancel | undefined;

  private constructor(
    private readonly services: ClaimerServices,
    private readonly attempts: Map<string, Attempt>,
  ) {
    services.journal.beforeCommit(() => this.#lastTurn());
    services.funds.holdCoins(this.#heldCoins());
  }

  /** Writes and sends nothing. Rejects if a stored attempt is damaged. */
  static async load(services: ClaimerServices): Promise<Claimer> {
    return new Claimer(services, await services.journal.load(ATTEMPTS));
  }

  /**
   * Takes the complete list of a channel's unspent claims. Call it whenever that may have changed, and at every new
   * tip. An empty list ends all work for the channel and frees its wallet coins.
   */
  pursue(channel: ClaimingChannel, claims: readonly Claim[]): void {
    const { height } = this.services.chain;
    if (claims.length > 0) this.#pursuits.set(channel.channelId, { channel, claims });
    else if (!this.#pursuits.delete(channel.channelId)) return;
    if (this.#height !== height) this.#sent.clear();
    this.#height = height;
    this.#planSoon();
  }

  /** Asks the signer again for whatever it answered with "not yet". */
  signerReady(): void {
    if (this.#unanswered.size > 0) this.#planSoon();
  }

  stop(): void {
    this.#isStopped = true;
    this.#cancelTimer?.();
    this.#stopHearingFunds?.();
  }

  #planSoon(): void {
    this.#isPlanDue = true;
    this.services.journal.wake();
  }

  #lastTurn(): void {
    if (this.#isStopped) return;
    const { chain, funds, environment } = this.services;
    // With no channel left to report new tips, the last attempts still have to be forgotten.
    if (this.#pursuits.size === 0 && this.attempts.size > 0 && chain.isSynced && this.#height !== chain.height) {
      this.#height = chain.height;
      this.#isPlanDue = true;
    }
    const isDue = this.#isPlanDue || (this.#haveCoinsChanged && !this.#isWalletAhead());
    this.#isPlanDue = false;
    this.#haveCoinsChanged = false;
    if (!isDue) return;
    this.#keepTimer();

    const { standing, lapsed, short, failures } = planClaims({
      height: this.#height,
      feerates: chain.feerates,
      pursuits: [...this.#pursuits.values()],
      attempts: [...this.attempts.values()],
      coins: funds.feeCoins(),
      apart: this.#apart,
    });
    for (const error of failures) environment.log('error', `A claim could not be built. ${messageOf(error)}`);
    this.#store([...standing.map(({ attempt }) => attempt), ...lapsed]);
    funds.holdCoins(this.#heldCoins());
    this.#noteShortage(short);

    const current = new Set<string>(standing.map(({ attempt }) => txidOf(attempt.tx)));
    for (const known of [this.#sent, this.#unanswered]) {
      for (const txid of known.keys()) if (!current.has(txid)) known.delete(txid);
    }
    for (const each of standing) if (!this.#sent.has(txidOf(each.attempt.tx))) this.#send(each);
  }

  #keepTimer(): void {
    if (this.#pursuits.size === 0) {
      this.#cancelTimer?.();
      this.#cancelTimer = undefined;
      this.#apart.clear();
      return;
    }
    this.#cancelTimer ??= this.services.environment.clock.after(REBROADCAST_MS, () => {
      this.#cancelTimer = undefined;
      this.#sent.clear();
      this.#planSoon();
    });
  }

  #store(attempts: readonly Attempt[]): void {
    const { journal } = this.services;
    const next = new Map<string, Attempt>(attempts.map((attempt) => [txidOf(attempt.tx), attempt]));
    for (const txid of this.attempts.keys()) if (!next.has(txid)) journal.delete(ATTEMPTS, txid);
    for (const [txid, attempt] of next) if (this.attempts.get(txid) !== attempt) journal.put(ATTEMPTS, txid, attempt);
    this.attempts.clear();
    for (const [txid, attempt] of next) this.attempts.set(txid, attempt);
  }

  #heldCoins(): Outpoint[] {
    return [...this.attempts.values()].flatMap(({ coins, lapsedAt }) => (lapsedAt === undefined ? coins : []));
  }

  #coinsChanged(): void {
    this.#haveCoinsChanged = true;
    this.services.journal.wake();
  }

  /** If a held coin is gone, the wallet has heard of a block before the monitors, whose claims are then out of date. */
  #isWalletAhead(): boolean {
    const coins = new Set(this.services.funds.feeCoins().map(({ outpoint }) => formatOutpoint(outpoint)));
    return this.#heldCoins().some((outpoint) => !coins.has(formatOutpoint(outpoint)));
  }

  /** Warns once for each channel, and listens for coins for as long as any are wanted. */
  #noteShortage(short: readonly Package[]): void {
    const { environment, funds } = this.services;
    const channelIds = new Set(short.map(({ channel }) => channel.channelId));
    for (const id of channelIds) {
      if (this.#shortChannels.has(id)) continue;
      environment.log(
        'warn',
        `Closing channel ${id} needs confirmed on-chain coins for its fees, and too few are free. Add on-chain funds.`,
      );
    }
    this.#shortChannels = channelIds;
    this.#stopHearingFunds?.();
    this.#stopHearingFunds = channelIds.size > 0 ? funds.onCoinsChanged(() => this.#coinsChanged()) : undefined;
  }

  #send({ attempt, pack, coins }: Standing): void {
    const { signer, funds, chain, environment } = this.services;
    const txid = txidOf(attempt.tx);
    const entropy = this.#unanswered.get(txid) ?? environment.entropy(32);
    this.#unanswered.delete(txid);
    try {
      const transactions = signPackage(pack, attempt.tx, signer.channel(pack.channel.keysId), entropy);
      chain.broadcast(...transactions.map((tx) => funds.signCoins(tx, coins, entropy)));
    } catch (error) {
      if (error instanceof SignerNotReady) {
        this.#unanswered.set(txid, entropy);
        return;
      }
      environment.log('error', `A claim of channel ${attempt.channelId} could not be signed. ${messageOf(error)}`);
      const merged = pack.targets.length > 1 ? pack.targets.map(keyOf).filter((key) => !this.#apart.has(key)) : [];
      for (const key of merged) this.#apart.add(key);
      if (merged.length > 0) this.#planSoon();
    }
    this.#sent.add(txid);
  }
}
