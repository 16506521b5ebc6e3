/** Which key may call what. Every check throws `forbidden`. */
import { LeydenError } from '../../values/errors.ts';
import { allows, EVERYTHING, type Grant } from '../../wallet/access/grant.ts';
import type { Endpoint } from './endpoint.ts';

const forbidden = (sentence: string): LeydenError => new LeydenError('forbidden', sentence);

/** A key with a budget is none, whatever its permissions: it could make itself a key without one. */
const isAdmin = (grant: Grant): boolean => allows(grant, EVERYTHING) && !grant.budget;

export function checkMayCall(grant: Grant, name: string, { access, effect }: Endpoint): void {
  if (access === 'anyKey') return;
  if (access === 'admin' && !isAdmin(grant)) {
    throw forbidden(`${name} needs an admin key: one with the permission "${EVERYTHING}" and no budget.`);
  }
  if (!allows(grant, name)) throw forbidden(`This key lacks the permission ${name}. Use one that has it.`);
  if (effect === 'spendsUnmetered' && grant.budget) {
    throw forbidden(`What ${name} costs cannot be charged to a budget. Use a key without one.`);
  }
}

/** No key makes a key that outlives it. */
export function checkMayCreate({ expiresAt }: Grant, wanted: Pick<Grant, 'expiresAt'>): void {
  if (expiresAt === undefined || (wanted.expiresAt ?? Number.POSITIVE_INFINITY) <= expiresAt) return;
  throw forbidden(`This key expires, and so must those that it makes. Give an "expiresAt" of at most ${expiresAt}.`);
}

/** No lesser key locks the operator out. */
export function checkMayRevoke(grant: Grant, target: Grant): void {
  if (isAdmin(target) && !isAdmin(grant)) throw forbidden('Only an admin key can revoke an admin key.');
}
