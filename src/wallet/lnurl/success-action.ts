/** What a server has to say once it has been paid (LUD-09 and LUD-10). */
import { cbc } from '@noble/ciphers/aes.js';
import { base64 } from '@scure/base';
import { toUtf8 } from '../../values/bytes.ts';
import { displayText } from '../../values/text.ts';
import type { SuccessAction } from '../review.ts';
import { isFields, type LnurlServer } from './server.ts';

/** A success action as it is kept until the payment's preimage can open it. */
export interface PromisedAction {
  readonly message: string;
  readonly url?: string;
  /** The initialisation vector, and then the ciphertext. */
  readonly sealed?: Uint8Array;
}

/** The documents allow 144 characters, which servers exceed. */
const MAX_MESSAGE_LENGTH = 1000;
const MAX_FIELD_LENGTH = 4096;
const AES_BLOCK = 16;

const isField = (value: unknown): value is string => typeof value === 'string' && value.length <= MAX_FIELD_LENGTH;

function blocksOf(value: unknown): Uint8Array | undefined {
  try {
    const bytes = isField(value) ? base64.decode(value.replace(/\s/g, '')) : undefined;
    return bytes?.length && bytes.length % AES_BLOCK === 0 ? bytes : undefined;
  } catch {
    return undefined;
  }
}

/** Throws for one that we could not show: the person might pay, and never see what they paid for. */
export function readSuccessAction(action: unknown, server: LnurlServer): PromisedAction | undefined {
  if (!isFields(action) || action.tag === undefined) return undefined;
  const words = action.tag === 'message' ? action.message : action.description;
  const message = typeof words === 'string' ? displayText(words.slice(0, MAX_MESSAGE_LENGTH)) : '';
  if (action.tag === 'message') return { message };
  if (action.tag === 'url' && isField(action.url) && /^https?:/i.test(action.url) && URL.canParse(action.url)) {
    return { message, url: new URL(action.url).href };
  }
  const [iv, ciphertext] = [blocksOf(action.iv), blocksOf(action.ciphertext)];
  if (action.tag === 'aes' && iv?.length === AES_BLOCK && ciphertext) {
    return { message, sealed: Uint8Array.of(...iv, ...ciphertext) };
  }
  throw server.fault('would answer the payment with something that Leyden cannot show');
}

export function openSuccessAction({ message, url, sealed }: PromisedAction, preimage: Uint8Array): SuccessAction {
  if (!sealed) return { message, url };
  try {
    const secret = cbc(preimage, sealed.slice(0, AES_BLOCK)).decrypt(sealed.slice(AES_BLOCK));
    return { message, secret: displayText(toUtf8(secret)) };
  } catch {
    return { message: `${message} (The secret that came with this could not be read. Tell the recipient.)` };
  }
}
