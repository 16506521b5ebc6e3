import {
  type Acceptance,
  type Agreed,
  receiveFundingCreated,
  receiveOpen,
  withTrust,
} from '../../lightning/channel/opening.ts';
import { complaint, isViolation, send } from '../../lightning/channel/step.ts';
import { channelIdOf } from '../../lightning/transactions/funding.ts';
import { hasCode, messageOf } from '../../values/errors.ts';
import type { ChannelId } from '../../values/ids.ts';
import type { FundingCreated, OpenChannel } from '../../wire/messages/channel.ts';
import { ALL_CHANNELS } from '../../wire/messages/control.ts';
import type { NodeOptions } from '../api.ts';
import { ARCHIVE } from '../monitors/monitor-store.ts';
import type { Peer } from '../peers/peer.ts';
import type { Cancel } from '../ports/environment.ts';
import type { Services } from '../services.ts';
import type { ChannelApproval } from './api.ts';
import type { ChannelManager } from './channel-manager.ts';
import type { ChannelRunner } from './channel-runner.ts';
import { Negotiation, OPENING_TIMEOUT_MS } from './negotiation.ts';

/** Until its funding confirms a channel costs its opener nothing, and us storage and a subscription. */
const MAX_UNFUNDED_PER_PEER = 8;
/** Many wallets may share the address of one gateway. */
export const MAX_UNFUNDED_PER_ORIGIN = 50;
export const MAX_UNFUNDED = 250;

const ID_IN_USE = 'another channel already has this funding output';

interface Opening {
  readonly negotiation: Negotiation;
  readonly cancelTimeout: Cancel;
  agreed?: Agreed;
}

/** The channels that peers are opening to us, until their first commitments are signed. */
export class InboundOpenings {
  readonly #openings = new Set<Opening>();
  /** Where each channel was opened from. No caller's address is ever stored, so a restart forgets these. */
  readonly #origins = new WeakMap<ChannelRunner, string | undefined>();

  constructor(
    private readonly services: Services,
    private readonly channels: ChannelManager,
    private readonly approve: NodeOptions['approveChannel'],
  ) {}

  open(peer: Peer, message: OpenChannel): void {
    const { channelId } = message;
    // An error with such an id would fail a funded channel.
    if (
      channelId === ALL_CHANNELS ||
      this.#find(peer, channelId) ||
      this.channels.get(channelId)?.channel.nodeId === peer.nodeId
    ) {
      peer.send(complaint('warning', channelId, 'That temporary channel id is in use.'));
      return;
    }
    if (this.#hasTooManyUnfunded(peer)) {
      peer.send(complaint('error', channelId, 'Too many channels are waiting for their funding.'));
      return;
    }
    const opening: Opening = {
      negotiation: new Negotiation(this.services, peer, channelId),
      cancelTimeout: this.services.environment.clock.after(OPENING_TIMEOUT_MS, () =>
        this.#refuse(opening, 'it took too long'),
      ),
    };
    this.#openings.add(opening);
    opening.negotiation.attempt((context) => {
      const reply = receiveOpen(opening.negotiation.blank, message, context);
      if (isViolation(reply)) return this.#refuse(opening, reply.violation);
      void this.#acceptIfApproved(opening, reply);
    });
  }

  fundingCreated(peer: Peer, message: FundingCreated): void {
    const opening = this.#find(peer, message.channelId);
    const agreed = opening?.agreed;
    if (!agreed) {
      peer.send(complaint('warning', message.channelId, 'funding_created for no channel that we have accepted.'));
      return;
    }
    opening.agreed = undefined;
    this.#signIfUnused(opening, agreed, message).catch((error) =>
      this.services.environment.log('error', `Internal error: ${messageOf(error)}`),
    );
  }

  /** The peer sent an error about `channelId`, or without one has disconnected. */
  cancel(peer: Peer, channelId: ChannelId = ALL_CHANNELS): void {
    for (const opening of this.#openings) {
      const { peer: from, blank } = opening.negotiation;
      if (from === peer && (channelId === ALL_CHANNELS || channelId === blank.channelId)) this.#forget(opening);
    }
  }

  signerReady(): void {
    for (const { negotiation } of this.#openings) negotiation.retry();
  }

  /**
   * A channel that is over still has records under its id: its monitor, its forwards and its place in the history.
   * They are read between turns. A commit waits for `consult`, and strangers could keep one under way for ever.
   */
  async #isTaken(channelId: ChannelId): Promise<boolean> {
    if (this.channels.get(channelId)) return true;
    return this.services.journal.read(ARCHIVE, channelId).then(Boolean, () => true);
  }

  async #signIfUnused(opening: Opening, agreed: Agreed, message: FundingCreated): Promise<void> {
    const isTaken = await this.#isTaken(channelIdOf({ txid: message.txid, index: message.outputIndex }));
    if (!this.#openings.has(opening)) return;
    if (isTaken) return this.#refuse(opening, ID_IN_USE);
    const { peer } = opening.negotiation;
    opening.negotiation.attempt((context) => {
      const reply = receiveFundingCreated(agreed, message, context);
      if (isViolation(reply)) return this.#refuse(opening, reply.violation);
      try {
        this.channels.adopt(reply.state, peer, send(reply.message));
        this.#forget(opening);
        const runner = this.channels.get(reply.state.channel.channelId);
        if (runner) this.#origins.set(runner, peer.origin);
      } catch (error) {
        if (!hasCode(error, 'channelRefused')) throw error;
        this.#refuse(opening, ID_IN_USE);
      }
    });
  }

  async #acceptIfApproved(opening: Opening, acceptance: Acceptance): Promise<void> {
    const { state } = acceptance;
    const { nodeId, userChannelId } = state.blank;
    const request = {
      nodeId,
      userChannelId,
      type: state.terms.format,
      capacity: state.funding.amount,
      push: state.ledger.balances.holder,
      isPublic: state.options.announce,
      needsZeroConf: state.type.zeroConf,
    };
    let answer: ChannelApproval = false;
    try {
      answer = (await this.approve?.(request)) ?? !this.approve;
    } catch (error) {
      this.services.environment.log('warn', `approveChannel threw, so the channel is refused. ${messageOf(error)}`);
    }
    if (!this.#openings.has(opening)) return;
    if (!answer) return this.#refuse(opening, 'this node does not want the channel');
    const reply = withTrust(acceptance, answer === 'zeroConf');
    if (isViolation(reply)) return this.#refuse(opening, reply.violation);
    opening.agreed = reply.state;
    opening.negotiation.peer.send(reply.message);
  }

  /** Whatever strangers have used up, a peer that has funded a channel may open more. */
  #hasTooManyUnfunded({ nodeId, origin }: Peer): boolean {
    const unfunded: Pick<Peer, 'nodeId' | 'origin'>[] = [...this.#openings].map(({ negotiation }) => negotiation.peer);
    let isStranger = true;
    for (const runner of this.channels.all()) {
      const { live } = runner;
      if (live?.terms.funder === 'counterparty' && !live.confirmation) {
        unfunded.push({ nodeId: live.nodeId, origin: this.#origins.get(runner) });
      } else if (live?.nodeId === nodeId) isStranger = false;
    }
    if (unfunded.filter((each) => each.nodeId === nodeId).length >= MAX_UNFUNDED_PER_PEER) return true;
    const neighbours = origin === undefined ? [] : unfunded.filter((each) => each.origin === origin);
    return isStranger && (unfunded.length >= MAX_UNFUNDED || neighbours.length >= MAX_UNFUNDED_PER_ORIGIN);
  }

  #find(peer: Peer, channelId: ChannelId): Opening | undefined {
    return [...this.#openings].find(
      ({ negotiation }) => negotiation.peer === peer && negotiation.blank.channelId === channelId,
    );
  }

  #refuse(opening: Opening, reason: string): void {
    const { peer, blank } = opening.negotiation;
    this.#forget(opening);
    this.services.environment.log('info', `Refused a channel from ${peer.nodeId}: ${reason}.`);
    peer.send(complaint('error', blank.channelId, reason));
  }

  #forget(opening: Opening): void {
    opening.cancelTimeout();
    this.#openings.delete(opening);
  }
}
