import type { Method, Params, Result } from '../../lightning/liquidity/methods.ts';
import type { NodeId } from '../../values/ids.ts';
import type { AddressBook } from '../address-book.ts';
import type { Changes } from '../changes.ts';
import type { LspsRpc } from './rpc.ts';

/** Calls a method of one provider. */
export type Ask = <M extends Method>(method: M, params: Params<M>) => Promise<Result<M>>;

export interface LiquidityClientApi {
  /** Calls an LSPS method of a connected provider. `Wallet.provider` is the easier way. */
  askProvider: LspsRpc['call'];
  /** Stays connected to this one peer though it has no channel, so that it can open one. It is not stored. */
  stayConnectedTo(peer: { readonly nodeId: NodeId; readonly url: string } | undefined): void;
}

interface Parts {
  readonly lsps: LspsRpc;
  readonly addresses: AddressBook;
  readonly changes: Changes;
}

export const liquidityClientApi = ({ lsps, addresses, changes }: Parts): LiquidityClientApi => ({
  askProvider: (provider, method, params) => lsps.call(provider, method, params),
  stayConnectedTo(peer) {
    addresses.pin(peer);
    changes.announce();
  },
});
