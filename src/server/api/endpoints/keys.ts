import { type Grant, RENEWALS } from '../../../wallet/access/grant.ts';
import type { Spending } from '../../../wallet/access/spending.ts';
import { endpoint } from '../endpoint.ts';
import { list, noted, object, optional } from '../fields.ts';
import { checkMayCreate, checkMayRevoke } from '../permissions.ts';
import * as s from '../scalars.ts';

const budget = object('Budget', {
  amount: noted(s.millisatoshis, 'The most that may leave in one period, fees included.'),
  renewal: noted(s.oneOf(...RENEWALS), 'By the calendar, in UTC.'),
});

const usage = object('Usage', {
  spent: s.millisatoshis,
  inFlight: noted(s.millisatoshis, 'Set aside for payments under way, with their fee limits.'),
  remaining: optional(s.millisatoshis, 'Absent without a budget.'),
  renewsAt: optional(s.time),
});

const rights = {
  permissions: noted(list(s.text), 'Names of endpoints, or `["*"]` for all.'),
  expiresAt: optional(s.time),
  budget: optional(budget),
};

const withUsage = <Key extends Grant>(key: Key, spending: Spending) => ({ ...key, usage: spending.usage(key) });

export const keyEndpoints = {
  CreateApiKey: endpoint({
    summary: 'Makes a key, which is usable at once. It cannot outlive the key that makes it.',
    effect: 'changes',
    access: 'admin',
    request: { name: noted(s.text, 'Up to 64 letters, digits, `-` and `_`.'), ...rights },
    reply: { key: noted(s.text, '64 hex digits. No endpoint shows it again.') },
    async run(wanted, { ring, grant }) {
      checkMayCreate(grant, wanted);
      return { key: await ring.create(wanted) };
    },
  }),

  RevokeApiKey: endpoint({
    summary: 'Deletes a key, and ends its event streams. Only an admin key can revoke an admin key.',
    effect: 'changes',
    request: { name: s.text },
    reply: {},
    async run({ name }, { ring, spending, streams, grant }) {
      const target = ring.list().find((key) => key.name === name);
      if (target) checkMayRevoke(grant, target);
      const revoked = await ring.revoke(name);
      streams.review();
      if (revoked) await spending.forget(revoked.id);
      return {};
    },
  }),

  ListApiKeys: endpoint({
    summary: 'Every key by name, with what it has spent and without its secret.',
    effect: 'reads',
    request: {},
    reply: { keys: list(object('ApiKey', { name: s.text, id: noted(s.text, 'Its `key_id`.'), ...rights, usage })) },
    async run(_, { ring, spending }) {
      await spending.refresh();
      return { keys: ring.list().map((key) => withUsage(key, spending)) };
    },
  }),

  GetPermissions: endpoint({
    summary: 'What the calling key may do.',
    effect: 'reads',
    access: 'anyKey',
    request: {},
    reply: { ...rights, usage: optional(usage, 'For a key with a budget.') },
    async run(_, { grant, spending }) {
      if (!grant.budget) return grant;
      await spending.refresh();
      return withUsage(grant, spending);
    },
  }),
};
