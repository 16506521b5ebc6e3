import type { Member } from './member.ts';

/** In sat. Each funder gives half to its peer. */
export const CAPACITY = 10_000_000n;
export const POLICY = { feeBase: 1_003n, feeProportionalMillionths: 137, cltvExpiryDelta: 72 };

export interface Entry {
  readonly kind: string;
  readonly payer: Member;
  readonly payee: Member;
  readonly amount: bigint;
  /** Whether it was made so that it cannot succeed. */
  readonly isDoomed: boolean;
  /** Whether a node was down during its life, which is the only excuse for any other failure. */
  isDisturbed: boolean;
  outcome?: 'sent' | 'failed';
  reason?: string;
  received?: bigint;
}

/** What the payments come to by the soak's own arithmetic. Each is forgotten once it has been audited. */
export class Books {
  readonly entries = new Set<Entry>();
  /** In msat: what each end of the line holds of its channel. The router holds the rest of both. */
  readonly #balances: Map<Member, bigint>;

  constructor(
    ends: readonly Member[],
    private readonly router: Member,
  ) {
    this.#balances = new Map(ends.map((end) => [end, (CAPACITY * 1000n) / 2n]));
  }

  balanceOf(end: Member): bigint {
    return this.#balances.get(end);
  }

  sent({ payer, payee, amount }: Entry): void {
    const fee = POLICY.feeBase + (amount * BigInt(POLICY.feeProportionalMillionths)) / 1_000_000n;
    this.#balances.set(payer, this.balanceOf(payer) - amount - fee);
    this.#balances.set(payee, this.balanceOf(payee) + amount);
  }

  /** Yields a sentence for each thing that is wrong. Call it with no payment in flight. */
  *audit(): Generator<string> {
    for (const { kind, payer, amount, isDoomed, isDisturbed, outcome, reason, received } of this.entries) {
      const payment = `${payer.name}'s payment of ${amount} msat (${kind})`;
      const isSent = outcome === 'sent';
      if (received !== (isSent ? amount : undefined)) yield `${payment} ${outcome}, and ${received ?? 0} arrived.`;
      if (isSent && isDoomed) yield `${payment} should have failed.`;
      if (!isSent && !isDoomed && !isDisturbed) yield `${payment} failed for no reason: ${reason}`;
    }
    this.entries.clear();
    for (const [end, balance] of this.#balances) {
      yield* compare(end, this.router, balance);
      yield* compare(this.router, end, CAPACITY * 1000n - balance);
    }
  }
}

function* compare(member: Member, peer: Member, booked: bigint): Generator<string> {
  const channel = member.node.channels().find(({ nodeId }) => nodeId === peer.node.nodeId);
  if (channel?.balance === booked) return;
  yield `${member.name}'s balance with ${peer.name} is ${channel?.balance} msat, and should be ${booked}.`;
}
