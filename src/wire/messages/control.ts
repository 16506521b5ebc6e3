/** BOLT 1: the messages that set up a connection, keep it alive and report trouble. */
import { toUtf8 } from '../../values/bytes.ts';
import type { ChannelId } from '../../values/ids.ts';
import { printable } from '../../values/text.ts';
import { type Infer, repeated, rest, u16, varBytes } from '../codec.ts';
import { features } from '../features.ts';
import { blockHash, channelId } from '../fields.ts';
import { message } from '../message.ts';

/** The two vectors are one for historical reasons: a reader takes their union. */
export const init = message(
  'init',
  16,
  { globalFeatures: features, features },
  { networks: [1, repeated(blockHash)], remoteAddress: [3, rest] },
);
export type Init = Infer<typeof init>;

/** Fails the channel, for sender and receiver alike. */
export const error = message('error', 17, { channelId, data: varBytes });
export type ErrorMessage = Infer<typeof error>;

/** Reports trouble and leaves the channel open. */
export const warning = message('warning', 1, { channelId, data: varBytes });
export type Warning = Infer<typeof warning>;

export const ping = message('ping', 18, { pongLength: u16, ignored: varBytes });
export type Ping = Infer<typeof ping>;

export const pong = message('pong', 19, { ignored: varBytes });

export const controlMessages = [init, error, warning, ping, pong] as const;

/** In an `error`, every channel with the peer; in a `warning`, none in particular. */
export const ALL_CHANNELS = '00'.repeat(32) as ChannelId;

/** The largest `pong` that fits a message. A `ping` that asks for more wants no answer. */
export const MAX_PONG_LENGTH = 65_531;

/** What the peer said in an `error` or a `warning`, made fit to show or log. */
export const complaintText = ({ data }: ErrorMessage | Warning): string => printable(toUtf8(data));
