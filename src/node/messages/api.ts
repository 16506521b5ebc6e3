import type { BlindedPath } from '../../lightning/blinding/path.ts';
import type { Cancel } from '../ports/environment.ts';
import type { MessageHandler, OnionMessenger, OutgoingMessage, PathOptions } from './onion-messenger.ts';

export type { BlindedPath } from '../../lightning/blinding/path.ts';
export type { MessageHandler, OutgoingMessage, PathOptions, ReceivedMessage } from './onion-messenger.ts';

export interface MessagesApi {
  /**
   * Sends an onion message to a node or along a blinded path, such as a reply path. Delivery is not certain, and
   * nothing reports it. Throws `noRoute` if no way is known or expected, and `onionTooLarge` for too long a payload.
   */
  sendOnionMessage(message: OutgoingMessage): void;
  /** Sets the one handler of a type. Throws `invalidArgument` if the type is below 64, or has a handler already. */
  handleOnionMessages(type: number, handler: MessageHandler): Cancel;
  /** At least one blinded path to this node, best first. Messages that come by them carry `pathId`. */
  createMessagePaths(pathId: Uint8Array, options?: PathOptions): BlindedPath[];
}

export const messagesApi = (messenger: OnionMessenger): MessagesApi => ({
  sendOnionMessage: (message) => messenger.send(message),
  handleOnionMessages: (type, handler) => messenger.handle(type, handler),
  createMessagePaths: (pathId, options) => messenger.createPaths(pathId, options),
});
