import type { Catalogue } from '../en/index.ts';

export const receive: Catalogue['receive'] = {
  title: 'Empfangen',
  way: 'Empfangsweg',
  ways: {
    lightning: 'Einmalig',
    offer: 'Dauerhaft',
    onchain: 'On-Chain',
  },
  create: 'Rechnung erstellen',
  upTo: (amount) => `Bis zu ${amount}.`,
  upToWithoutChannel: (amount) => `Bis zu ${amount} ohne neuen Kanal.`,
  leaveBlank: 'Lass es leer, damit der Zahler wählt.',
  purpose: 'Wofür ist es?',
  optional: 'Optional',
  lasts: 'Gültigkeit',
  needsChannel: 'Dafür ist ein neuer Kanal nötig.',
  shortfall: {
    invoiceFirst: 'Dieser Code braucht einen Kanal. Hol dir zuerst einen mit einer einmaligen Rechnung.',
    noChannel:
      'Lightning-Zahlungen brauchen einen Kanal. Wähle in den Einstellungen einen Anbieter, oder empfange On-Chain und öffne einen.',
    offline: 'Deine Kanäle sind offline. Zahlungen können ankommen, sobald sie zurück sind.',
    room: (room) => `Deine Kanäle haben nur Platz für ${room}. Fordere weniger an oder sende erst etwas.`,
    onchainOnly: 'Deine Kanäle haben dafür keinen Platz, daher geht es nur On-Chain.',
  },
  invoice: {
    name: 'Rechnung',
    anyAmount: 'Beliebiger Betrag',
    qr: 'QR-Code mit der Rechnung und einer On-Chain-Adresse',
    hint: 'Für Lightning oder On-Chain. Lass Leyden geöffnet, um bezahlt zu werden.',
    expiresIn: (span) => `Noch ${span} gültig`,
    expired: 'Diese Rechnung ist unbezahlt abgelaufen.',
    another: 'Neue erstellen',
    addressPaid:
      'An die Adresse in diesem Code wurde On-Chain gezahlt. Prüfe den Betrag in deiner Aktivität und warte auf einen Block.',
    providerKept: (fee) => `Dein Anbieter hat ${fee} für den neuen Kanal einbehalten.`,
    shopPays: 'Den Shop zahlen lassen',
  },
  offer: {
    name: 'Angebot',
    qr: 'QR-Code des Angebots',
    hint: 'Ein Code für jeden Betrag, beliebig oft. Lass Leyden geöffnet, um bezahlt zu werden.',
    received: (amount) => `${amount} erhalten.`,
    shopPays: (amount) => `Shop zahlt ${amount}`,
  },
  address: {
    name: 'Adresse',
    qr: 'QR-Code der Adresse',
    real: 'Sende nur Bitcoin an diese Adresse.',
    notReal: (network) => `Eine Adresse für ${network}. Sende nie echte Bitcoin dorthin.`,
    renewed: 'An die letzte Adresse wurde gezahlt, hier ist eine neue.',
    offline: 'Du bist offline. Die Adresse funktioniert, und eine Zahlung erscheint, sobald du wieder online bist.',
  },
};
