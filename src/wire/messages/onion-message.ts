/** BOLT 4: the message that carries an onion without a payment. */
import { bytes, type Infer, varBytes } from '../codec.ts';
import { message } from '../message.ts';

/** `pathKey` is not checked here: a bad one costs the message, and not the connection with whoever passed it on. */
export const onionMessage = message('onionMessage', 513, { pathKey: bytes(33), packet: varBytes });
export type OnionMessage = Infer<typeof onionMessage>;
