import type { AppConnection, AppMethod } from '../../wallet/app-api.ts';

export type Renewal = NonNullable<AppConnection['budget']>['renewal'];

export const canPay = (methods: readonly AppMethod[]): boolean =>
  methods.includes('pay_invoice') || methods.includes('pay_keysend');
