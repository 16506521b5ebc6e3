import type { Endorsement } from '../../lightning/gossip/own-messages.ts';
import type { ShortChannelId } from '../../values/ids.ts';
import { struct } from '../../wire/codec.ts';
import { shortChannelId, signature } from '../../wire/fields.ts';
import { type ChannelUpdate, channelUpdate } from '../../wire/messages/channel.ts';
import { type NodeAnnouncement, nodeAnnouncement } from '../../wire/messages/gossip.ts';
import { record } from '../../wire/record.ts';
import type { Table } from '../journal.ts';

/** How far one of our public channels has come. All of it holds for that short channel id alone. */
export interface Announcement {
  readonly shortChannelId: ShortChannelId;
  readonly holder?: Endorsement;
  readonly counterparty?: Endorsement;
  /** Our latest. It is stored before anyone sees it, so that the next is dated later even if the clock steps back. */
  readonly update?: ChannelUpdate;
}

const endorsement = struct({ nodeSignature: signature, bitcoinSignature: signature });

/** By channel id. */
export const ANNOUNCEMENTS: Table<Announcement> = {
  namespace: 'node/announcements',
  what: 'channel announcement',
  codec: record({
    shortChannelId: [0, shortChannelId],
    holder: [2, endorsement, 'optional'],
    counterparty: [4, endorsement, 'optional'],
    update: [6, channelUpdate, 'optional'],
  }),
};

export const PROFILE: Table<{ readonly latest: NodeAnnouncement }> = {
  namespace: 'node/profile',
  what: 'node announcement',
  codec: record({ latest: [0, nodeAnnouncement] }),
};
export const PROFILE_KEY = 'node';
