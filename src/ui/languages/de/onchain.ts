import type { Catalogue } from '../en/index.ts';

export const onchain: Catalogue['onchain'] = {
  speed: {
    title: 'Tempo',
    fast: 'Schnell',
    normal: 'Normal',
    slow: 'Langsam',
    about: (time) => `Etwa ${time}`,
    own: 'Eigene Rate',
    rate: 'Gebührenrate in sat/vB',
    asking: 'Aktuelle Gebühren werden abgefragt…',
    noEstimates: 'Der Server hat gerade keine Schätzungen. Gib selbst eine Rate ein.',
    badRate: 'Gib eine Rate von 1 bis 10.000 sat/vB ein, zum Beispiel 2,5.',
  },
  options: {
    title: 'Tempo und Coins',
    apply: 'Gebühr aktualisieren',
    highFee: 'Die Gebühr beträgt mehr als ein Zehntel dieser Zahlung. Langsamer kann günstiger sein.',
  },
  coins: {
    title: 'Coins zum Ausgeben',
    choose: 'Coins selbst wählen',
    why: 'Zusammen ausgegebene Coins verraten, dass sie einer Person gehören.',
    unconfirmed: 'unbestätigt',
    waiting: 'noch nicht ausgebbar',
    chosen: (amount) => `Gewählt: ${amount}`,
    more: 'Mehr Coins zeigen',
  },
  bump: {
    action: 'Beschleunigen',
    why: 'Miner nehmen zuerst die Transaktionen, die am meisten zahlen.',
    review: 'Kosten ansehen',
    replace:
      'Die Zahlung wird mit höherer Gebühr neu signiert und bekommt eine neue Transaktions-ID. Nur eine der beiden kann bestätigt werden.',
    child: 'Eine zweite Transaktion an dich selbst bezahlt die Miner dafür, beide zu nehmen.',
    asChild: 'ID behalten und mit zweiter Transaktion zahlen',
    reduced: (amount) => `Diese Zahlung sendet alles, deshalb bekommt der Empfänger weniger: ${amount}.`,
    now: 'Zahlt jetzt',
    after: 'Zahlt danach',
    extra: 'Zusätzliche Gebühr',
    confirm: (amount) => `${amount} mehr zahlen`,
    change: 'Tempo ändern',
    done: (rate) => `Die Gebühr ist auf ${rate} erhöht.`,
    offline: 'Du kannst sie beschleunigen, sobald der Chain-Server wieder antwortet.',
  },
};
