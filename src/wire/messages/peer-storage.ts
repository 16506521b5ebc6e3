/** BOLT 1, "Peer storage": a few bytes that a peer keeps for us. */
import { type Infer, varBytes } from '../codec.ts';
import { message } from '../message.ts';

export const peerStorage = message('peerStorage', 7, { blob: varBytes });
export const peerStorageRetrieval = message('peerStorageRetrieval', 9, { blob: varBytes });

export const storageMessages = [peerStorage, peerStorageRetrieval] as const;
export type StorageMessage = Infer<(typeof storageMessages)[number]>;

/** The most that fits a message. */
export const MAX_BLOB_LENGTH = 65_531;
