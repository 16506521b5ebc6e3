import type { ErrorCode } from '../../../values/errors.ts';

type Meanings = Readonly<Record<ErrorCode | 'unexpected', string>>;

/** What each code means, and what to do about it. English needs none: an error's own sentence says it better. */
export const problems: { readonly meanings?: Meanings } = {};
