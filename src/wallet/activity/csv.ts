import { displayText } from '../../values/text.ts';
import type { Activity, Wallet } from '../api.ts';

const PAGE = 500;

/** A spreadsheet that splits at semicolons starts a cell after each, whatever the quotes say. */
const FORMULA = /(^|;)(?=[\s"]*[=+\-@＝＋－＠])/g;
/** Such as 007, 1/2 or 3e5, which a spreadsheet would rewrite. */
const LIKE_A_NUMBER = /^[\s($.]*\d[\d\s.,:/%)e+-]*$/i;

/** A leading apostrophe is how spreadsheets mark a cell as text. */
function textCell(value: string | undefined): string {
  if (!value) return '';
  const line = displayText(value);
  const inert = LIKE_A_NUMBER.test(line) ? `'${line}` : line.replace(FORMULA, "$1'");
  return `"${inert.replaceAll('"', '""')}"`;
}

function satCell(amount: bigint): string {
  const fraction = `${amount % 1000n}`.padStart(3, '0');
  return `${amount / 1000n}${fraction === '000' ? '' : `.${fraction}`}`;
}

const COLUMNS: Readonly<Record<string, (item: Activity) => string>> = {
  time: ({ createdAt }) => new Date(createdAt).toISOString(),
  kind: ({ kind }) => kind,
  direction: ({ direction }) => direction,
  status: ({ status }) => status,
  amount_sat: ({ direction, amount }) => (direction === 'sent' && amount > 0n ? '-' : '') + satCell(amount),
  fee_sat: ({ fee }) => satCell(fee),
  channel_fee_sat: (item) => satCell((item.kind === 'lightning' && item.channelFee) || 0n),
  label: ({ label }) => textCell(label),
  description: ({ description }) => textCell(description),
  payer_note: (item) => textCell(item.kind === 'lightning' ? item.context?.payerNote : undefined),
  destination: (item) => textCell(item.kind === 'lightning' ? (item.recipient ?? item.payee) : item.address),
  id: ({ id }) => textCell(id),
  payment_hash: (item) => textCell(item.kind === 'lightning' ? item.paymentHash : undefined),
};

/** RFC 4180, after the byte-order mark without which Excel does not read UTF-8. */
export async function activityCsv(wallet: Pick<Wallet, 'activity'>): Promise<string> {
  const cells = Object.values(COLUMNS);
  const lines = [Object.keys(COLUMNS).join(',')];
  let token: string | undefined;
  do {
    const page = await wallet.activity({ limit: PAGE, token });
    lines.push(...page.items.map((item) => cells.map((cell) => cell(item)).join(',')));
    token = page.next;
  } while (token !== undefined);
  return `\ufeff${lines.join('\r\n')}\r\n`;
}
