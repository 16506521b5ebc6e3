import { type Transaction, txidOf } from '../../bitcoin/transaction.ts';
import {
  type Agreed,
  type AwaitingSignature,
  createFunding,
  type Funded,
  outputToFund,
  type Proposed,
  proposeChannel,
  receiveAccept,
  receiveFundingSigned,
} from '../../lightning/channel/opening.ts';
import type { Context } from '../../lightning/channel/policy.ts';
import { type Checked, complaint, isViolation } from '../../lightning/channel/step.ts';
import { hasAnchors } from '../../lightning/transactions/format.ts';
import { channelIdOf } from '../../lightning/transactions/funding.ts';
import type { FeeratePerKw } from '../../values/amounts.ts';
import { equalBytes, toHex } from '../../values/bytes.ts';
import { LeydenError } from '../../values/errors.ts';
import type { ChannelId } from '../../values/ids.ts';
import type { AcceptChannel, ChannelReady, FundingSigned } from '../../wire/messages/channel.ts';
import { ALL_CHANNELS, complaintText, type ErrorMessage } from '../../wire/messages/control.ts';
import type { OpenChannelRequest } from '../api.ts';
import type { Peer } from '../peers/peer.ts';
import type { Cancel } from '../ports/environment.ts';
import type { Services } from '../services.ts';
import type { ChannelManager } from './channel-manager.ts';
import type { Fundings } from './fundings.ts';
import { Negotiation, OPENING_TIMEOUT_MS } from './negotiation.ts';

interface Member {
  readonly negotiation: Negotiation;
  state?: Proposed | Agreed | AwaitingSignature;
  funded?: Funded;
  /** A peer that trusts us sends this right after its signature, and only once. */
  ready?: ChannelReady;
}

export interface OpeningHost {
  readonly services: Services;
  readonly channels: ChannelManager;
  readonly fundings: Fundings;
}

/** The id by which the peer knows the channel at this point. */
const currentId = ({ state, negotiation }: Member): ChannelId =>
  state?.kind === 'awaitingSignature' ? channelIdOf(state.funding.outpoint) : negotiation.blank.channelId;

function allowed<T extends object>(result: Checked<T>): T {
  if (isViolation(result))
    throw new LeydenError('channelRefused', `The channel cannot be opened: ${result.violation}.`);
  return result;
}

/**
 * Opens one or more channels from one funding transaction. Nothing is stored until every peer has signed, and then
 * all in one commit, so either all the channels open or none does.
 */
export class OutboundOpening {
  /** Settles once the channels are adopted; they are stored by the commit that follows. */
  readonly result: Promise<ChannelId[]>;
  readonly #members: readonly Member[];
  /** A peer that has learnt the txid can take an outpoint of the batch, and then those before it must go again. */
  readonly #adopted: ChannelId[] = [];
  readonly #cancelTimeout: Cancel;
  #settle: { resolve(ids: ChannelId[]): void; reject(error: unknown): void } | undefined;
  #tx: Transaction | undefined;

  constructor(
    private readonly host: OpeningHost,
    requests: readonly (OpenChannelRequest & { readonly peer: Peer })[],
    private readonly feerate: FeeratePerKw,
    private readonly onSigned?: () => void,
  ) {
    const { clock, entropy } = host.services.environment;
    const members = requests.map((request) => ({
      request,
      negotiation: new Negotiation(host.services, request.peer, toHex(entropy(32)) as ChannelId, request.userChannelId),
    }));
    this.#members = members;
    this.result = new Promise((resolve, reject) => {
      this.#settle = { resolve, reject };
    });
    this.#cancelTimeout = clock.after(OPENING_TIMEOUT_MS, () =>
      this.#abort(new LeydenError('peerUnreachable', 'The peer did not answer in time. No money has moved.')),
    );
    for (const member of members) this.#propose(member, member.request);
  }

  /** Ignores a message that is about none of these channels. */
  message(peer: Peer, message: AcceptChannel | FundingSigned | ErrorMessage): void {
    const isNamed = (member: Member) =>
      [currentId(member), member.negotiation.blank.channelId].includes(message.channelId) ||
      (message.type === 'error' && message.channelId === ALL_CHANNELS);
    const member = this.#settle && this.#members.find((each) => each.negotiation.peer === peer && isNamed(each));
    if (!member) return;
    if (message.type === 'error') {
      this.#abort(new LeydenError('channelRefused', `The peer refused the channel, saying: ${complaintText(message)}`));
    } else {
      this.#attempt(member, (context) => this.#receive(member, message, context));
    }
  }

  /** Keeps a `channel_ready` for a channel that still waits for the signer or its batch. False if it is for none. */
  keepReady(peer: Peer, message: ChannelReady): boolean {
    const isNamed = (member: Member) => member.negotiation.peer === peer && currentId(member) === message.channelId;
    const member = this.#settle && this.#members.find(isNamed);
    if (member) member.ready = message;
    return member !== undefined;
  }

  disconnected(peer: Peer): void {
    if (!this.#members.some(({ negotiation }) => negotiation.peer === peer)) return;
    this.#abort(
      new LeydenError('peerUnreachable', 'The peer disconnected before the channel was signed. No money has moved.'),
    );
  }

  signerReady(): void {
    for (const { negotiation } of this.#members) this.#guard(() => negotiation.retry());
  }

  #propose(member: Member, request: OpenChannelRequest): void {
    this.#attempt(member, (context) => {
      const { state, message } = allowed(proposeChannel(member.negotiation.blank, request, context));
      member.state = state;
      member.negotiation.peer.send(message);
    });
  }

  #receive(member: Member, message: AcceptChannel | FundingSigned, context: Context): void {
    const { state } = member;
    if (message.type === 'acceptChannel' && state?.kind === 'proposed') {
      member.state = allowed(receiveAccept(state, message, context));
      this.#fundIfAllAgreed();
    } else if (message.type === 'fundingSigned' && state?.kind === 'awaitingSignature') {
      member.funded = allowed(receiveFundingSigned(state, message, context));
      this.#finishIfAllSigned();
    } else {
      allowed({ violation: `the peer sent ${message.type} out of turn` });
    }
  }

  #fundIfAllAgreed(): void {
    const agreed = this.#members.flatMap((member) =>
      member.state?.kind === 'agreed' ? [{ member, state: member.state }] : [],
    );
    if (agreed.length < this.#members.length) return;
    const tx = this.host.services.funds.buildFunding(
      agreed.map(({ state }) => outputToFund(state)),
      this.feerate,
      agreed.filter(({ state }) => hasAnchors(state.terms.format)).length,
    );
    this.#tx = tx;
    for (const { member, state } of agreed) {
      const index = tx.outputs.findIndex(({ script }) => equalBytes(script, outputToFund(state).script));
      this.#attempt(member, (context) => {
        const reply = createFunding(state, { txid: txidOf(tx), index }, context);
        member.state = reply.state;
        member.negotiation.peer.send(reply.message);
      });
    }
  }

  #finishIfAllSigned(): void {
    const signed = this.#members.flatMap(({ funded, negotiation }) =>
      funded ? [{ funded, peer: negotiation.peer }] : [],
    );
    if (!this.#tx || signed.length < this.#members.length) return;
    const channelIds = this.#adopted;
    for (const { funded, peer } of signed) {
      this.host.channels.adopt(funded, peer);
      channelIds.push(funded.channel.channelId);
    }
    this.onSigned?.();
    this.host.fundings.add(this.#tx, channelIds);
    this.#end()?.resolve(channelIds);
    for (const { negotiation, ready } of this.#members) if (ready) this.host.channels.message(negotiation.peer, ready);
  }

  #attempt(member: Member, step: (context: Context) => void): void {
    this.#guard(() => member.negotiation.attempt(step));
  }

  #guard(action: () => void): void {
    try {
      if (this.#settle) action();
    } catch (error) {
      this.#abort(error);
    }
  }

  #abort(error: unknown): void {
    const settle = this.#end();
    if (!settle) return;
    if (this.#tx) this.host.services.funds.release(txidOf(this.#tx));
    const reason = 'The channel will not be funded.';
    for (const member of this.#members.filter(({ state }) => state)) {
      const channelId = currentId(member);
      if (this.#adopted.includes(channelId)) this.host.channels.abandon(channelId, reason);
      else member.negotiation.peer.send(complaint('error', channelId, reason));
    }
    settle.reject(error);
  }

  #end() {
    const settle = this.#settle;
    this.#settle = undefined;
    this.#cancelTimeout();
    return settle;
  }
}
