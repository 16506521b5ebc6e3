import type { ErrorCode } from '../../../values/errors.ts';
import type { FailureCause } from '../../../values/failure-causes.ts';
import type { ClosedChannel } from '../../../wallet/app-api.ts';

/** The parts of the wallet whose trouble reaches the page as a sentence, without a code. */
export type Trouble =
  'chain' | 'storage' | 'peer' | 'backup' | 'server' | 'provider' | 'route' | 'broadcast' | 'topUp' | 'opening';

type Words<Key extends string> = Readonly<Record<Key, string>>;

/** How another language says what the wallet says in English. Each entry names the way out, where there is one. */
export interface Translation {
  /** Nothing unless it knows every sentence of `english`. */
  translate(english: string, locale?: string): string | undefined;
  readonly meanings: Words<ErrorCode | 'unexpected'>;
  readonly failures: Words<FailureCause>;
  readonly closures: Words<NonNullable<ClosedChannel['cause']>>;
  readonly troubles: Words<Trouble>;
}

/** English needs none: the wallet's own sentences say it better. */
export const problems: { readonly translation?: Translation } = {};
