import type { Environment } from '../../node/ports/environment.ts';
import type { Spending } from '../access/spending.ts';
import type { Wallet } from '../api.ts';
import type { AppBook } from './app-book.ts';
import type { Connection } from './connection.ts';

/** All that a request of one app can reach. */
export interface AppContext {
  readonly wallet: Pick<Wallet, 'network' | 'node' | 'balances' | 'activityItem'>;
  readonly environment: Environment;
  readonly spending: Spending;
  readonly connection: Connection;
  readonly book: AppBook;
}
