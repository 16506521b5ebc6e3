import type { AppConnection, AppMethod } from '../../wallet/app-api.ts';

export type Renewal = NonNullable<AppConnection['budget']>['renewal'];

export const METHOD_WORDS: Readonly<Record<AppMethod, string>> = {
  get_balance: 'See your balance',
  make_invoice: 'Create invoices',
  lookup_invoice: 'Check its own payments',
  list_transactions: 'See all your payments',
  pay_invoice: 'Pay invoices',
  pay_keysend: 'Pay without an invoice',
};

export const RENEWAL_WORDS: Readonly<Record<Renewal, string>> = {
  daily: 'Every day',
  weekly: 'Every week',
  monthly: 'Every month',
  yearly: 'Every year',
  never: 'Never',
};

export const STATUS_WORDS: Readonly<Record<AppConnection['status'], string>> = {
  listening: 'Listening',
  connecting: 'Connecting',
  expired: 'Expired',
};

export const canPay = (methods: readonly AppMethod[]): boolean =>
  methods.includes('pay_invoice') || methods.includes('pay_keysend');
