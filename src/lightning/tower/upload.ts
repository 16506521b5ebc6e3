/** The one request of the watchtower protocol. */
import { outpoint } from '../../bitcoin/transaction.ts';
import { bytes, type Infer, repeated, struct, u48, varBytes } from '../../wire/codec.ts';
import { bytes32 } from '../../wire/fields.ts';
import { record } from '../../wire/record.ts';
import { HINT_BYTES } from './sealing.ts';

/**
 * The kits for a channel's commitments `from` up to, but not including, `to`; one with nothing to take has none.
 * The tower takes them only if `from` is the number that it expects next, and answers with that number either way.
 * So a repeat does no harm, an empty upload is a question, and a tower that has lost data is filled up again.
 */
export const towerUpload = record({
  /** Only the wallet knows it, so nobody else can add to what the tower holds for this channel, or use up its room. */
  token: [0, bytes32],
  funding: [2, outpoint],
  /** The funding output's P2WSH script. Electrum servers find transactions only by script. */
  script: [4, bytes(34)],
  from: [6, u48],
  to: [8, u48],
  kits: [10, repeated(struct({ hint: bytes(HINT_BYTES), sealed: varBytes }))],
});
export type TowerUpload = Infer<typeof towerUpload>;
