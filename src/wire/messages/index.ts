/** Every peer message that Leyden understands, to and from the bytes that the transport carries. */
import { hasCode, present } from '../../values/errors.ts';
import { type Codec, type Infer, u16 } from '../codec.ts';
import { encode, malformed, Reader, type Writer } from '../cursor.ts';
import { channelMessages } from './channel.ts';
import { controlMessages, type ErrorMessage, type Warning } from './control.ts';
import { type GossipMessage, gossipMessages } from './gossip.ts';
import { type OnionMessage, onionMessage } from './onion-message.ts';
import { type StorageMessage, storageMessages } from './peer-storage.ts';

/** What concerns the channels, as opposed to the connection. */
export type ChannelMessage = Infer<(typeof channelMessages)[number]> | ErrorMessage | Warning;
export type PeerMessage =
  ChannelMessage | GossipMessage | OnionMessage | StorageMessage | Infer<(typeof controlMessages)[number]>;

/** A message that is not declared here: a custom message, or one from the future. */
export interface UnknownMessage {
  readonly type: 'unknown';
  readonly number: number;
  readonly payload: Uint8Array;
}

type Declaration = Codec<PeerMessage> & { readonly name: string; readonly number: number };

const declarations: readonly Declaration[] = [
  ...controlMessages,
  ...channelMessages,
  ...gossipMessages,
  ...storageMessages,
  onionMessage,
];
const byName = new Map(declarations.map((declaration) => [declaration.name, declaration]));
const byNumber = new Map(declarations.map((declaration) => [declaration.number, declaration]));

function writeMessage(writer: Writer, message: PeerMessage | UnknownMessage): void {
  if (message.type === 'unknown') {
    u16.write(writer, message.number);
    writer.bytes(message.payload);
  } else {
    const declaration = present(byName.get(message.type), `the declaration of ${message.type}`);
    u16.write(writer, declaration.number);
    declaration.write(writer, message);
  }
}

/** The type number and the body. Throws `invalidArgument` if a value does not fit its field. */
export const encodeMessage = (message: PeerMessage | UnknownMessage): Uint8Array =>
  encode({ write: writeMessage }, message);

/** The type number at the front of a message, unless it is too short to have one. */
export const messageNumber = (bytes: Uint8Array): number | undefined =>
  bytes.length < 2 ? undefined : u16.read(new Reader(bytes));

/** Throws `malformed` for a known message with bad contents. What to do with an unknown one is up to the caller. */
export function decodeMessage(bytes: Uint8Array): PeerMessage | UnknownMessage {
  const number = messageNumber(bytes);
  if (number === undefined) throw malformed('A message is too short to have a type.');
  const reader = new Reader(bytes, 2);
  const declaration = byNumber.get(number);
  if (!declaration) return { type: 'unknown', number, payload: reader.bytes(reader.remaining) };
  try {
    return declaration.read(reader);
  } catch (cause) {
    throw hasCode(cause, 'malformed') ? malformed(`Malformed ${declaration.name} message. ${cause.message}`) : cause;
  }
}
