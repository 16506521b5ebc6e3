import type { WakeReason } from '../../values/wake-reasons.ts';
import type { Language } from '../languages/words.ts';

interface Words {
  readonly title: string;
  readonly body: string;
}

/**
 * Apart from the catalogues, which the service worker does not load. Browsers end the subscription of a site that shows
 * nothing for a push, so an unknown reason has words too.
 */
const WORDS: Record<Language, Record<WakeReason | 'other', Words>> = {
  en: {
    webhook_registered: { title: 'Notifications are on', body: 'Leyden will tell you when a payment is waiting.' },
    payment_incoming: { title: 'A payment is waiting', body: 'Open Leyden now to receive it, or it will go back.' },
    expiry_soon: { title: 'A payment is about to expire', body: 'Open Leyden soon, or its channel will be closed.' },
    liquidity_management_request: {
      title: 'Your provider may close a channel',
      body: 'Open Leyden so that it can ask.',
    },
    onion_message_incoming: { title: 'Someone may want to pay you', body: 'Open Leyden now to answer them.' },
    other: { title: 'Your wallet needs you', body: 'Open Leyden to see why.' },
  },
  es: {
    webhook_registered: { title: 'Notificaciones activadas', body: 'Leyden te avisará cuando haya un pago en espera.' },
    payment_incoming: { title: 'Hay un pago en espera', body: 'Abre Leyden ahora para recibirlo, o se devolverá.' },
    expiry_soon: { title: 'Un pago está a punto de caducar', body: 'Abre Leyden pronto, o se cerrará su canal.' },
    liquidity_management_request: {
      title: 'Tu proveedor podría cerrar un canal',
      body: 'Abre Leyden para que pueda consultarte.',
    },
    onion_message_incoming: { title: 'Puede que alguien quiera pagarte', body: 'Abre Leyden ahora para responder.' },
    other: { title: 'Tu cartera te necesita', body: 'Abre Leyden para ver por qué.' },
  },
  de: {
    webhook_registered: { title: 'Benachrichtigungen sind an', body: 'Leyden sagt dir, wenn eine Zahlung wartet.' },
    payment_incoming: { title: 'Eine Zahlung wartet', body: 'Öffne Leyden jetzt, sonst geht sie zurück.' },
    expiry_soon: { title: 'Eine Zahlung läuft bald ab', body: 'Öffne Leyden bald, sonst wird ihr Kanal geschlossen.' },
    liquidity_management_request: {
      title: 'Dein Anbieter schließt vielleicht einen Kanal',
      body: 'Öffne Leyden, damit er nachfragen kann.',
    },
    onion_message_incoming: {
      title: 'Jemand möchte dich vielleicht bezahlen',
      body: 'Öffne Leyden jetzt, um zu antworten.',
    },
    other: { title: 'Deine Wallet braucht dich', body: 'Öffne Leyden, um zu sehen, warum.' },
  },
};

function reasonIn(message: string): unknown {
  try {
    return JSON.parse(message).reason;
  } catch {
    return undefined;
  }
}

/** What to show for a push message. A notification replaces an earlier one with its `tag`. */
export function notificationFor(message: string, language: Language = 'en'): Words & { readonly tag: string } {
  const reason = reasonIn(message);
  const [tag, words] = Object.entries(WORDS[language]).find(([known]) => known === reason) ?? [
    'other',
    WORDS[language].other,
  ];
  return { ...words, tag };
}
