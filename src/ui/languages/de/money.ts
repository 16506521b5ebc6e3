import type { Catalogue } from '../en/index.ts';

export const money: Catalogue['money'] = {
  thatIs: (amount) => `Das sind ${amount}.`,
  switchUnit: (unit, next) => `${unit}, zu ${next} wechseln`,
  decimalMark: 'Dezimalzeichen',
  erase: 'Letzte Ziffer löschen',
  oldRate: (when) => `alter Kurs (${when})`,
  refusals: {
    blank: 'Gib einen Betrag ein.',
    zero: 'Der Betrag ist null. Gib mindestens 1 sat ein.',
    tooMuch: 'Das ist mehr Bitcoin, als es je geben wird. Prüfe Betrag und Einheit.',
    digitsOnly: (example) => `Schreibe den Betrag nur in Ziffern, etwa ${example}.`,
    notWhole: (text) => `„${text}“ ist keine ganze Zahl von Sats. Lass die Nachkommastellen weg oder wechsle zu BTC.`,
    notBitcoin: (text) => `„${text}“ ist kein Bitcoin-Betrag. Schreibe ihn wie 0,001.`,
    notMoney: (text) => `„${text}“ ist kein Geldbetrag. Schreibe ihn wie 12,50.`,
    tooPrecise: 'Bitcoin hat acht Nachkommastellen, dieser Betrag hat mehr. Runde ihn auf ganze Sats.',
    staleRate: 'Der Wechselkurs ist veraltet. Wechsle zu sat oder BTC oder warte auf einen neuen Kurs.',
  },
  currency: {
    title: 'Landeswährung',
    why: 'Sieh, was Beträge wert sind, und gib sie in deiner Währung ein. Du hältst und sendest immer Bitcoin.',
    currency: 'Währung',
    source: 'Kursquelle',
    privacy:
      'Sie wird alle drei Minuten abgefragt, solange die Wallet offen ist. Sie erfährt deine IP-Adresse, aber nichts über dein Geld.',
    madeUp: 'Die Kurse der Sandbox sind erfunden.',
    turnOn: 'Einschalten',
    turnOff: 'Ausschalten',
    oneBitcoin: 'Ein Bitcoin',
    asOf: 'Stand',
    stale: 'Dieser Kurs ist veraltet. Gib Beträge in sat oder BTC ein, bis es einen neuen gibt.',
    keepsAsking: 'Kein neuer Kurs. Die Wallet versucht es weiter.',
  },
};
