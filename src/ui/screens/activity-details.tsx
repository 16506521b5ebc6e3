import { toHex } from '../../values/bytes.ts';
import { displayText } from '../../values/text.ts';
import type { Activity } from '../../wallet/app-api.ts';
import { Amount } from '../components/amount.tsx';
import { BumpFee } from '../components/bump-fee.tsx';
import { Detail, Details, IdDetail } from '../components/details.tsx';
import { Empty } from '../components/empty.tsx';
import { LabelEditor } from '../components/label-editor.tsx';
import { Loading } from '../components/loading.tsx';
import { MineButton } from '../components/mine-button.tsx';
import { Notice } from '../components/notice.tsx';
import { Outcome } from '../components/outcome.tsx';
import { PaymentRoute } from '../components/payment-route.tsx';
import { Screen } from '../components/screen.tsx';
import { SuccessAction } from '../components/success-action.tsx';
import { t } from '../languages/words.ts';
import { useAreAmountsHidden } from '../state/hidden-amounts.ts';
import { useActivityItem } from '../state/wallet.ts';
import { adviceOn, amountOf, descriptionOf, isRefund, methodOf, titleOf } from '../text/activity-words.ts';
import { formatDateTime, formatExact, formatNumber } from '../text/format.ts';

export default function ActivityDetails({ id, parent }: { id: string; parent?: string }) {
  const { value: item, loaded, problem } = useActivityItem(id);
  return (
    <Screen title={t.common.details} parent={parent}>
      {!loaded && <Loading />}
      {item ? <Facts item={item} /> : <Notice tone="problem">{problem}</Notice>}
      {loaded && !item && !problem && <Empty icon="clock">{t.activity.details.unknown}</Empty>}
    </Screen>
  );
}

function Facts({ item }: { item: Activity }) {
  const words = t.activity.details;
  const isHidden = useAreAmountsHidden();
  return (
    <>
      <Outcome
        status={item.status}
        title={titleOf(item)}
        amount={isHidden ? '•••••' : formatExact(amountOf(item))}
        data-compact
      >
        {adviceOn(item)}
      </Outcome>
      <SuccessAction payment={item} />
      <LabelEditor item={item} />
      <Details>
        <Detail name={words.to}>{item.kind === 'lightning' && item.recipient}</Detail>
        <Detail name={words.for}>{descriptionOf(item)}</Detail>
        <Detail name={words.theirNote}>
          {item.kind === 'lightning' && displayText(item.context?.payerNote ?? '')}
        </Detail>
        <Detail name={words.when}>{formatDateTime(item.createdAt)}</Detail>
        <Detail name={words.method}>{methodOf(item)}</Detail>
        <Detail name={t.common.fee}>
          {item.direction === 'sent' && item.status !== 'failed' && item.kind !== 'channelFee' && (
            <Amount>{formatExact(item.fee)}</Amount>
          )}
        </Detail>
        <Detail name={words.channelFee}>
          {item.kind === 'lightning' && item.channelFee !== undefined && (
            <Amount>{formatExact(item.channelFee)}</Amount>
          )}
        </Detail>
        {item.kind === 'lightning' ? (
          <>
            <IdDetail name={words.recipient} id={item.direction === 'sent' ? item.payee : undefined} />
            <IdDetail name={words.invoice} id={item.invoice} />
            <IdDetail name={isRefund(item) ? words.refund : words.offer} id={item.offer} />
            <IdDetail name={words.paymentHash} id={item.paymentHash} />
            <IdDetail name={words.preimage} id={item.preimage && toHex(item.preimage)} />
          </>
        ) : (
          <>
            <Detail name={words.confirmations}>{formatNumber(item.confirmations)}</Detail>
            <IdDetail name={words.address} id={item.address} />
            <IdDetail name={words.transaction} id={item.id} />
            <IdDetail name={words.channel} id={item.channelId} />
            <IdDetail name={words.speedsUp} id={item.speedsUp} />
          </>
        )}
      </Details>
      <PaymentRoute item={item} />
      <BumpFee item={item} />
      {item.kind !== 'lightning' && item.status === 'pending' && <MineButton />}
    </>
  );
}
