/** An entry must meet all that is given. */
export interface ActivityQuery {
  /** Words, in any order, from a label, a description or a recipient; an amount in sat; or the start of an id. */
  readonly text?: string;
  readonly direction?: 'sent' | 'received';
  readonly status?: 'pending' | 'succeeded' | 'failed';
  readonly method?: 'lightning' | 'onchain' | 'channels';
}
