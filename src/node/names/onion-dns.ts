/** bLIP 32: asks other nodes for DNSSEC proofs, and answers them if this node has a source. It stores nothing. */
import { parseName } from '../../lightning/names/dns-name.ts';
import { DNSSEC_PROOF, DNSSEC_QUERY, dnssecProof, dnssecQuery } from '../../lightning/names/messages.ts';
import { toHex } from '../../values/bytes.ts';
import { LeydenError, messageOf } from '../../values/errors.ts';
import type { NodeId } from '../../values/ids.ts';
import { decode, encode } from '../../wire/codec.ts';
import type { OnionMessenger, ReceivedMessage } from '../messages/onion-messenger.ts';
import type { ProofSource } from '../ports/dns.ts';
import type { Services } from '../services.ts';

/** Longer than a resolver takes to give up on its own source. */
const ANSWER_TIMEOUT_MS = 20_000;
/** Queries are free and anonymous, and each costs us several of our own. Those beyond this many are dropped. */
const MAX_ANSWERS_AT_ONCE = 16;

interface Question {
  readonly domainName: string;
  end(outcome: Uint8Array | LeydenError): void;
}

export class OnionDns {
  /** By the id of their reply path, which is random, so that only the node that was asked can answer. */
  readonly #questions = new Map<string, Question>();
  #answering = 0;

  constructor(
    private readonly services: Services,
    private readonly messenger: OnionMessenger,
  ) {
    const { dnsProofs } = services;
    messenger.handle(DNSSEC_PROOF, (message) => this.#answered(message));
    if (dnsProofs) messenger.handle(DNSSEC_QUERY, (message) => this.#answer(dnsProofs, message));
  }

  request(resolver: NodeId, domainName: string): Promise<Uint8Array> {
    return new Promise((resolve, reject) => {
      if (!parseName(domainName)) {
        throw new LeydenError('invalidArgument', 'Write a domain name in ASCII, with a dot at its end.');
      }
      const { clock, entropy } = this.services.environment;
      const pathId = entropy(32);
      try {
        const [replyPath] = this.messenger.createPaths(pathId);
        const payload = encode(dnssecQuery, { domainName });
        this.messenger.send({ to: resolver, type: DNSSEC_QUERY, payload, replyPath });
      } catch (cause) {
        throw new LeydenError('nameUnresolved', `The resolving node was not asked. ${messageOf(cause)}`, { cause });
      }

      const cancel = clock.after(ANSWER_TIMEOUT_MS, () =>
        end(new LeydenError('nameUnresolved', 'The resolving node did not answer. Try again later.')),
      );
      const end: Question['end'] = (outcome) => {
        cancel();
        this.#questions.delete(toHex(pathId));
        if (outcome instanceof LeydenError) reject(outcome);
        else resolve(outcome);
      };
      this.#questions.set(toHex(pathId), { domainName, end });
    });
  }

  stop(): void {
    for (const { end } of this.#questions.values()) {
      end(new LeydenError('stopped', 'The node stopped before the name was resolved.'));
    }
  }

  #answered({ payload, pathId }: ReceivedMessage): void {
    const question = pathId && this.#questions.get(toHex(pathId));
    if (!question) return;
    const { domainName, proof } = decode(dnssecProof, payload);
    if (domainName === question.domainName) question.end(proof);
  }

  /** The protocol has no way to report a failure, so the sender is left to time out. */
  async #answer(source: ProofSource, { payload, replyPath, pathId }: ReceivedMessage): Promise<void> {
    // BOLT 4: a path with an id was made for an offer or a reply, and an answer would tell whose it is.
    if (pathId || !replyPath || this.#answering >= MAX_ANSWERS_AT_ONCE) return;
    this.#answering++;
    try {
      const { domainName } = decode(dnssecQuery, payload);
      if (!parseName(domainName)) return;
      const proof = await source(domainName);
      this.messenger.send({ to: replyPath, type: DNSSEC_PROOF, payload: encode(dnssecProof, { domainName, proof }) });
    } catch (error) {
      this.services.environment.log('debug', `A DNS query went unanswered: ${messageOf(error)}`);
    } finally {
      this.#answering--;
    }
  }
}
