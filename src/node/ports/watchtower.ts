import type { TowerUpload } from '../../lightning/tower/upload.ts';

/** A server that punishes a cheating peer while the node is away. */
export interface Watchtower {
  /** Names the tower for as long as it is used. Each tower gets other tokens, so none can speak for us at another. */
  readonly url: string;
  /**
   * Resolves to the commitment number that the tower expects next, once it has stored all before it.
   * Rejects with `connectionFailed` or `serverRefused`. The node repeats it.
   */
  upload(upload: TowerUpload): Promise<number>;
}
