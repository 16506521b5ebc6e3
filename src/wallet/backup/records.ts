import type { Write } from '../../node/ports/store.ts';
import { fromHex, toHex } from '../../values/bytes.ts';
import { bytes, flag, type Infer, mapped, repeated, rest, text, u32, u48 } from '../../wire/codec.ts';
import { oneOf, record, records } from '../../wire/record.ts';

export const ID_LENGTH = 16;
const id = mapped(bytes(ID_LENGTH), toHex, fromHex);

const writes = records<Write>(record({ namespace: [0, text], key: [2, text], value: [4, rest, 'optional'] }));

const tenure = {
  /** Chosen when a wallet is first backed up, and inherited by every device that restores it. */
  lineage: [0, id],
  /** Goes up with each takeover. */
  generation: [2, u32],
  writer: [4, id],
} as const;

/** What a device remembers of its backup. */
export const storedLease = record({
  ...tenure,
  /** `leaving` is off, before the server has been told. `detached` is on, but last opened without a server. */
  mode: [6, oneOf('on', 'leaving', 'off', 'detached', 'replaced')],
});
export type Lease = Infer<typeof storedLease>;

/** One local commit, kept until the server has it. */
export const storedEntry = record({
  sequence: [0, u48],
  /** New at each start, so that two copies of one store cannot be taken for each other. */
  session: [2, id],
  /** Absent where any number of commits went unrecorded: only a whole upload gets past this entry. */
  writes: [4, writes, 'optional'],
});
export type LogEntry = Infer<typeof storedEntry>;

/** The one value on the server that changes. It names the writer, and by their hashes all that the backup holds. */
export const storedHead = record({
  ...tenure,
  /** The last entry of the writer's log that is included. */
  sequence: [6, u48],
  session: [8, id],
  /** The prefix of this upload's keys. Whatever has another is rubbish. */
  shelf: [10, id],
  /** A key that exists only beside this head. Versions repeat after a rollback, and this does not. */
  ticket: [12, id],
  lastPage: [14, id, 'optional'],
  pages: [16, u32],
  /** How many of them the last whole upload took. */
  basePages: [18, u32],
  /** The segments after the last page, oldest first. */
  tail: [20, repeated(id)],
  /** Backup was turned off, so the wallet may have moved on. */
  isStale: [22, flag, 'optional'],
});
export type Head = Infer<typeof storedHead>;

/** Writes to apply in order. A page is a segment that is full, and names the page before it. */
export const storedSegment = record({ previous: [0, id, 'optional'], writes: [2, writes] });
export type Segment = Infer<typeof storedSegment>;
