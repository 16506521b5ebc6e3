/**
 * The methods of LSPS0, 1, 2 and 5 (bLIPs 50, 51, 52 and 55), under the names that they have on the wire.
 * A provider refuses parameters that it does not know, and a client ignores results that it does not know.
 */
import * as v from 'valibot';
import { datetime, msatAmount, satAmount, scid, uint16, uint32 } from './schemas.ts';

const MAX_PROMISE_BYTES = 512;
const MAX_INVOICE_LENGTH = 2048;

/** Strict in both directions: a field that we do not know might change the fee. */
const openingFeeParams = v.strictObject({
  min_fee_msat: msatAmount,
  proportional: uint32,
  valid_until: datetime,
  min_lifetime: uint32,
  max_client_to_self_delay: uint32,
  min_payment_size_msat: msatAmount,
  max_payment_size_msat: msatAmount,
  promise: v.pipe(v.string(), v.maxBytes(MAX_PROMISE_BYTES)),
});

/** One price for a just-in-time channel. */
export type OpeningFeeParams = v.InferOutput<typeof openingFeeParams>;

const orderId = v.pipe(v.string(), v.maxLength(64));

const orderTerms = {
  lsp_balance_sat: satAmount,
  client_balance_sat: satAmount,
  required_channel_confirmations: uint16,
  funding_confirms_within_blocks: uint16,
  channel_expiry_blocks: uint32,
  announce_channel: v.boolean(),
};

const order = v.object({
  order_id: orderId,
  ...orderTerms,
  token: v.nullish(v.string()),
  created_at: datetime,
  order_state: v.picklist(['CREATED', 'COMPLETED', 'FAILED']),
  payment: v.object({
    bolt11: v.nullish(
      v.object({
        state: v.picklist(['EXPECT_PAYMENT', 'HOLD', 'PAID', 'REFUNDED', 'CANCELLED']),
        expires_at: datetime,
        fee_total_sat: satAmount,
        order_total_sat: satAmount,
        invoice: v.pipe(v.string(), v.maxLength(MAX_INVOICE_LENGTH)),
      }),
    ),
  }),
  channel: v.nullish(
    v.object({
      funded_at: datetime,
      funding_outpoint: v.pipe(v.string(), v.regex(/^[0-9a-f]{64}:\d{1,5}$/i)),
      expires_at: datetime,
    }),
  ),
});

/** A channel that was ordered, and how far it has got. */
export type ChannelOrder = v.InferOutput<typeof order>;

const method = <Entries extends v.ObjectEntries, Result extends v.GenericSchema>(params: Entries, result: Result) => ({
  params: v.strictObject(params),
  result,
});

export const METHODS = {
  'lsps0.list_protocols': method({}, v.object({ protocols: v.array(uint16) })),

  'lsps1.get_info': method(
    {},
    v.object({
      min_required_channel_confirmations: uint16,
      min_funding_confirms_within_blocks: uint16,
      supports_zero_channel_reserve: v.boolean(),
      max_channel_expiry_blocks: uint32,
      min_initial_client_balance_sat: satAmount,
      max_initial_client_balance_sat: satAmount,
      min_initial_lsp_balance_sat: satAmount,
      max_initial_lsp_balance_sat: satAmount,
      min_channel_balance_sat: satAmount,
      max_channel_balance_sat: satAmount,
    }),
  ),
  'lsps1.create_order': method(
    { ...orderTerms, token: v.nullish(v.string()), refund_onchain_address: v.nullish(v.string()) },
    order,
  ),
  'lsps1.get_order': method({ order_id: orderId }, order),

  'lsps2.get_info': method(
    { token: v.nullish(v.string()) },
    v.object({ opening_fee_params_menu: v.array(openingFeeParams) }),
  ),
  'lsps2.buy': method(
    { opening_fee_params: openingFeeParams, payment_size_msat: v.nullish(msatAmount) },
    v.object({ jit_channel_scid: scid, lsp_cltv_expiry_delta: uint16, client_trusts_lsp: v.nullish(v.boolean()) }),
  ),

  'lsps5.set_webhook': method(
    { app_name: v.string(), webhook: v.string() },
    v.object({ num_webhooks: uint32, max_webhooks: uint32, no_change: v.boolean() }),
  ),
  'lsps5.list_webhooks': method({}, v.object({ app_names: v.array(v.string()), max_webhooks: uint32 })),
  'lsps5.remove_webhook': method({ app_name: v.string() }, v.object({})),
};

export type Method = keyof typeof METHODS;
export type Params<M extends Method> = v.InferOutput<(typeof METHODS)[M]['params']>;
export type Result<M extends Method> = v.InferOutput<(typeof METHODS)[M]['result']>;
