/** Every peer message, made up field by field from its own declaration. */
import assert from 'node:assert/strict';
import { readAddresses } from '../../../src/lightning/gossip/addresses.ts';
import { concatBytes, EMPTY } from '../../../src/values/bytes.ts';
import { hasCode } from '../../../src/values/errors.ts';
import { encode, u16 } from '../../../src/wire/codec.ts';
import { Reader } from '../../../src/wire/cursor.ts';
import { channelMessages } from '../../../src/wire/messages/channel.ts';
import { controlMessages } from '../../../src/wire/messages/control.ts';
import { gossipMessages } from '../../../src/wire/messages/gossip.ts';
import { decodeMessage, encodeMessage } from '../../../src/wire/messages/index.ts';
import { onionMessage } from '../../../src/wire/messages/onion-message.ts';
import { storageMessages } from '../../../src/wire/messages/peer-storage.ts';
import type { Dice } from '../dice.ts';
import { fieldBytes, mutateBytes, mutateTlv } from '../mutations.ts';
import type { Target } from '../run.ts';

/** Has nothing left, yet makes up whatever a codec asks of it, and keeps that. */
class Inventor extends Reader {
  readonly parts: Uint8Array[] = [];

  constructor(private readonly dice: Dice) {
    super(EMPTY);
  }

  override view(length: number): Uint8Array {
    this.parts.push(fieldBytes(this.dice, length));
    return this.parts.at(-1).slice();
  }

  override bytes(length: number): Uint8Array {
    return this.view(length);
  }

  override part(length: number): Reader {
    return new Reader(this.view(length));
  }

  /** Two bytes are mostly a length or a count. */
  override uint(length: number): number {
    if (length !== 2 || this.dice.oneIn(50)) return new Reader(this.view(length)).uint(length);
    const value = this.dice.pick([0, 1, 2, 7, 9, 17, 67]);
    this.parts.push(encode(u16, value));
    return value;
  }
}

const DECLARATIONS = [...controlMessages, ...channelMessages, ...gossipMessages, ...storageMessages, onionMessage];

function invent(dice: Dice): Uint8Array {
  const declaration = dice.pick(DECLARATIONS);
  const inventor = new Inventor(dice);
  try {
    declaration.read(inventor);
  } catch (error) {
    if (!hasCode(error, 'malformed')) throw error;
  }
  const body = concatBytes(...inventor.parts, dice.oneIn(2) ? mutateTlv(dice, EMPTY) : EMPTY);
  return concatBytes(encode(u16, declaration.number), dice.oneIn(4) ? mutateBytes(dice, body) : body);
}

export const messages: Target = {
  refusals: ['malformed'],
  prepare: () => (dice) => {
    const input = invent(dice);
    const read = () => {
      const message = decodeMessage(input);
      const written = encodeMessage(message);
      assert.deepEqual(decodeMessage(written), message);
      // Gossip is passed on by writing it again, under its origin's signature.
      if ('future' in message) assert.deepEqual(written, input);
      return message.type !== 'nodeAnnouncement' || readAddresses(message.addresses);
    };
    return { input, read };
  },
};
