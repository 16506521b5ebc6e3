import { toHex } from '../../values/bytes.ts';
import { displayText } from '../../values/text.ts';
import type { Activity } from '../../wallet/app-api.ts';
import { Detail, Details, IdDetail } from '../components/details.tsx';
import { MineButton } from '../components/mine-button.tsx';
import { Notice } from '../components/notice.tsx';
import { Outcome } from '../components/outcome.tsx';
import { Screen } from '../components/screen.tsx';
import { SuccessAction } from '../components/success-action.tsx';
import { useActivityItem } from '../state/wallet.ts';
import { adviceOn, descriptionOf, isRefund, methodOf, titleOf } from '../text/activity-words.ts';
import { formatDateTime, formatExact, formatNumber } from '../text/format.ts';

export default function ActivityDetails({ id }: { id: string }) {
  const { value: item, loaded, problem } = useActivityItem(id);
  return (
    <Screen title="Details">
      {item ? (
        <Facts item={item} />
      ) : (
        <Notice tone="problem">{loaded && (problem ?? 'This wallet has no such payment.')}</Notice>
      )}
    </Screen>
  );
}

function Facts({ item }: { item: Activity }) {
  return (
    <>
      <Outcome status={item.status} title={titleOf(item)} amount={formatExact(item.amount)} data-compact>
        {adviceOn(item)}
      </Outcome>
      <SuccessAction payment={item} />
      <Details>
        <Detail name="To">{item.kind === 'lightning' && item.recipient}</Detail>
        <Detail name="For">{descriptionOf(item)}</Detail>
        <Detail name="Their note">{item.kind === 'lightning' && displayText(item.context?.payerNote ?? '')}</Detail>
        <Detail name="When">{formatDateTime(item.createdAt)}</Detail>
        <Detail name="Method">{methodOf(item)}</Detail>
        <Detail name="Fee">
          {item.direction === 'sent' && item.status !== 'failed' && item.kind !== 'channelFee' && formatExact(item.fee)}
        </Detail>
        <Detail name="Kept for a new channel">
          {item.kind === 'lightning' && item.channelFee !== undefined && formatExact(item.channelFee)}
        </Detail>
        {item.kind === 'lightning' ? (
          <>
            <IdDetail name="Recipient" id={item.direction === 'sent' ? item.payee : undefined} />
            <IdDetail name="Invoice" id={item.invoice} />
            <IdDetail name={isRefund(item) ? 'Refund' : 'Offer'} id={item.offer} />
            <IdDetail name="Payment hash" id={item.paymentHash} />
            <IdDetail name="Preimage" id={item.preimage && toHex(item.preimage)} />
          </>
        ) : (
          <>
            <Detail name="Confirmations">{formatNumber(item.confirmations)}</Detail>
            <IdDetail name="Address" id={item.address} />
            <IdDetail name="Transaction" id={item.id} />
            <IdDetail name="Channel" id={item.channelId} />
          </>
        )}
      </Details>
      {item.kind !== 'lightning' && item.status === 'pending' && <MineButton />}
    </>
  );
}
