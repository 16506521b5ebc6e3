import type { Blank } from '../../lightning/channel/opening.ts';
import type { Context } from '../../lightning/channel/policy.ts';
import { type ChannelSigner, SignerNotReady } from '../../lightning/keys/signer.ts';
import { storedUserChannelId } from '../../lightning/transactions/records.ts';
import type { ChannelId, ShortChannelId } from '../../values/ids.ts';
import { decode, u48 } from '../../wire/codec.ts';
import type { Peer } from '../peers/peer.ts';
import type { Services } from '../services.ts';

/** Long enough for a person at the other end to approve, or for a slow signer. */
export const OPENING_TIMEOUT_MS = 120_000;

/** Aliases name a block that will not be mined for three centuries, so none can equal a real short channel id. */
const FIRST_ALIAS = 0xff00_0000_0000_0000n;

/** One channel that is being opened with one connection: its keys, and the step that waits for the signer. */
export class Negotiation {
  readonly blank: Blank;
  readonly #signer: ChannelSigner;
  #waitingStep: (() => void) | undefined;

  constructor(
    private readonly services: Services,
    readonly peer: Peer,
    channelId: ChannelId,
    userChannelId = decode(storedUserChannelId, services.environment.entropy(16)),
  ) {
    const { entropy } = services.environment;
    this.blank = {
      channelId,
      userChannelId,
      nodeId: peer.nodeId,
      features: peer.features,
      chainHash: services.network.genesisHash,
      keysId: entropy(32),
      alias: (FIRST_ALIAS + BigInt(decode(u48, entropy(6)))) as ShortChannelId,
      destination: services.funds.nextScript(),
    };
    this.#signer = services.signer.channel(this.blank.keysId);
  }

  /** Runs `step` now, and again at `retry` for as long as the signer is not ready. It must sign before it acts. */
  attempt(step: (context: Context) => void): void {
    const { config, chain } = this.services;
    this.#waitingStep = undefined;
    try {
      step({ signer: this.#signer, policy: config, height: chain.height, feerates: chain.feerates });
    } catch (error) {
      if (!(error instanceof SignerNotReady)) throw error;
      this.#waitingStep = () => this.attempt(step);
    }
  }

  retry(): void {
    this.#waitingStep?.();
  }
}
