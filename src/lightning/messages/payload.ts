/** BOLT 4's `onionmsg_tlv`: one node's layer of an onion message. */
import { type Codec, decode, encode } from '../../wire/codec.ts';
import { malformed } from '../../wire/cursor.ts';
import { bigLength, bigSize, readTlvRecords, type TlvRecord } from '../../wire/tlv.ts';
import { type BlindedPath, blindedPath } from '../blinding/path.ts';

const REPLY_PATH = 2n;
const ENCRYPTED_DATA = 4n;

/** Types from here up are for the recipient, and a message has at most one. */
export const FIRST_CONTENT_TYPE = 64;

/** What the sender has to say. */
export interface Contents {
  readonly type: number;
  readonly payload: Uint8Array;
}

export interface Layer {
  readonly encryptedData: Uint8Array;
  readonly replyPath?: BlindedPath;
  readonly contents?: Contents;
  /** Set on reading if there was any record besides `encryptedData`, which only the last layer may have. */
  readonly hasExtras?: boolean;
}

export const layer: Codec<Layer> = {
  read(reader) {
    let encryptedData: Uint8Array | undefined;
    let replyPath: BlindedPath | undefined;
    let contents: Contents | undefined;
    let hasExtras = false;
    for (const { type, value } of readTlvRecords(reader)) {
      hasExtras ||= type !== ENCRYPTED_DATA;
      if (type === ENCRYPTED_DATA) encryptedData = value;
      else if (type === REPLY_PATH) replyPath = decode(blindedPath, value);
      else if (type >= FIRST_CONTENT_TYPE) {
        if (contents) throw malformed('An onion message has more than one payload.');
        contents = { type: Number(type), payload: value };
      } else if (type % 2n === 0n) throw malformed(`TLV type ${type} is required but not known.`);
    }
    if (!encryptedData) throw malformed('An onion message has no encrypted data.');
    return { encryptedData, replyPath, contents, hasExtras };
  },
  write(writer, { encryptedData, replyPath, contents }) {
    const records: TlvRecord[] = [{ type: ENCRYPTED_DATA, value: encryptedData }];
    if (replyPath) records.push({ type: REPLY_PATH, value: encode(blindedPath, replyPath) });
    if (contents) records.push({ type: BigInt(contents.type), value: contents.payload });
    for (const { type, value } of records.sort((a, b) => Number(a.type - b.type))) {
      bigSize.write(writer, type);
      bigLength.write(writer, value.length);
      writer.bytes(value);
    }
  },
};
