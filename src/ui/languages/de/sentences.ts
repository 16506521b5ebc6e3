import type { Sentences } from '../wallet-sentences.ts';

export const sentences: Sentences = {
  // Pasted text
  notARequest:
    'Das lässt sich nicht bezahlen. Füge eine Rechnung, ein Angebot, einen Namen oder eine Adresse ein, und zwar vollständig.',
  emptyRequest: 'Die Anfrage ist leer. Füge eine Lightning-Rechnung oder eine Bitcoin-Adresse ein.',
  webPage:
    'Das ist ein Link zu einer Webseite, keine Zahlungsanfrage. Öffne ihn und kopiere dort die Rechnung oder Adresse.',
  textAround: 'Um die Anfrage steht weiterer Text, oder es sind mehrere. Kopiere nur die, die du bezahlen willst.',
  invoiceMistyped: 'In dieser Rechnung fehlt ein Zeichen, oder eines ist vertippt.',
  invoiceCut: 'Diese Rechnung ist unvollständig.',
  copyInvoice: 'Kopiere sie erneut oder bitte den Empfänger um eine neue.',
  addressMistyped: 'In dieser Adresse fehlt ein Zeichen, oder eines ist vertippt.',
  addressCut: 'Diese Adresse ist unvollständig.',
  addressDots: 'Diese Adresse ist mit Punkten abgekürzt.',
  copyAddress: 'Kopiere sie erneut oder bitte den Empfänger um eine andere.',
  invoiceNetwork: 'Diese Rechnung gilt für {1}, und diese Wallet läuft auf {2}. Bitte um eine Rechnung für {2}.',
  addressNetwork: 'Diese Adresse gilt für {1}, und diese Wallet läuft auf {2}. Bitte um eine Adresse für {2}.',
  invoiceExpired: 'Diese Rechnung ist abgelaufen. Bitte den Empfänger um eine neue.',
  nodeAddress:
    'Das ist die Adresse eines Knotens. Bezahlen lässt sie sich nicht, aber du kannst einen Kanal dorthin öffnen.',
  unknownName: '{1} kennt diesen Namen oder Code nicht. Prüfe die Schreibweise.',

  // Paying
  alreadyPaid: 'Du hast diese Rechnung schon bezahlt.',
  underWay: 'Eine Zahlung dieser Rechnung ist schon unterwegs. Warte ihr Ergebnis ab.',
  ownInvoice: 'Diese Wallet kann sich nicht selbst bezahlen. Gib die Rechnung der Person, die zahlen soll.',
  staleReview: 'Diese Prüfung ist veraltet. Sieh unter Aktivität nach und prüfe die Zahlung erneut.',
  tooLittle: 'Diese Zahlung braucht {1} sat, und du kannst diesem Empfänger gerade höchstens {2} sat senden.',
  tooLittleWithFee:
    'Diese Zahlung braucht samt Gebühr {1} sat, und du kannst diesem Empfänger gerade höchstens {2} sat senden.',
  payLess: 'Zahle weniger oder lade einen Kanal auf.',
  channelsShort:
    'Das braucht {1} sat, und deine Kanäle können gerade {2} sat senden. Lade einen Kanal auf oder warte, bis seine Gegenseite verbunden ist.',
  noChannel:
    'Du hast keinen sendebereiten Kanal. Öffne einen oder warte, bis deiner bestätigt oder wieder verbunden ist.',
  noRoute:
    'Es ist kein Weg zum Empfänger bekannt. Bitte um eine Rechnung mit Routenhinweisen oder öffne einen Kanal zu ihm.',
  routesFailed: 'Alle bekannten Wege sind gescheitert. Versuche es später oder bitte um eine neue Rechnung.',
  routesSmall:
    'Die Kanäle zum Empfänger sind zu klein für {1} sat. Zahle in kleineren Beträgen oder öffne einen Kanal zu ihm.',
  routeDear:
    'Der günstigste Weg kostet {1} sat, mehr als das Limit von {2} sat. Erlaube eine höhere Gebühr oder bitte um eine andere Rechnung.',
  amountRange: 'Wähle einen Betrag von {1} bis {2} sat.',
  notOnchainEither: 'On-Chain lässt es sich auch nicht bezahlen.',
  tooLittleForAll: 'Es ist zu wenig übrig, um die Gebühr zurückzulegen. Gib einen Betrag ein.',

  // On chain
  onchainShort: 'Dem On-Chain-Guthaben fehlen samt Gebühr {1} sat.',
  reserveStays: '{1} sat bleiben als Reserve für die Gebühren beim Schließen von Kanälen.',
  frozen: '{1} sat sind gesperrt.',
  bumpFrozen: 'Das würde einen gesperrten Coin ausgeben. Entsperre ihn zuerst.',
  onceConfirmed: 'Weitere {1} sat kannst du ausgeben, sobald sie bestätigt sind.',
  addFunds: 'Lade die Wallet auf oder senke den Betrag.',
  pickedShort: 'Den gewählten Coins fehlen samt Gebühr {1} sat. Wähle weitere.',
  dust: 'An diese Adresse lassen sich nicht weniger als {1} sat senden.',
  coinsChanged: 'Die Coins dieser Zahlung haben sich seit der Prüfung geändert. Prüfe sie erneut.',
  noEstimate: 'Der Server hat gerade keine Gebührenschätzung. Wähle eine Gebührenrate oder versuche es später.',
  paysAlready: 'Diese Transaktion zahlt schon so viel. Wähle eine höhere Gebührenrate.',
  minedAlready: 'Diese Transaktion ist schon in einem Block.',
  doubleSpent: 'Eine andere Transaktion hat dieselben Coins ausgegeben, daher wird diese nie bestätigt.',

  // Receiving
  providerRange:
    'Der Anbieter öffnet einen Kanal für Zahlungen von {1} bis {2} sat. Fordere einen Betrag in diesem Bereich an.',
  providerSizes: 'Der Anbieter verkauft Kanäle von {1} bis {2} sat. Wähle eine Größe in diesem Bereich.',
  providerEmpty: 'Der Anbieter hat gerade keinen Kanal anzubieten. Versuche es später.',
  noProvider: 'Diese Wallet hat keinen Liquiditätsanbieter. Wähle zuerst einen.',
  notAProvider: 'Dieser Knoten bietet keine Kanäle auf Abruf an (LSPS2). Wähle einen anderen.',
  priceRose: 'Ein neuer Kanal kostet mehr als vereinbart. Sieh dir den Preis erneut an.',
  offerNeedsChannel:
    'Ein wiederverwendbares Angebot braucht einen nutzbaren Kanal. Öffne einen oder warte, bis seine Gegenseite verbunden ist.',

  // Connections
  cannotConnect: 'Keine Verbindung zu {1}. Prüfe die Adresse und dein Netz.',
  connectTimeout: '{1} hat in {2} Sekunden nicht geantwortet. Prüfe die Adresse und dein Netz.',
  hungUp: 'Die Gegenseite hat die Verbindung beendet.',
  connectionBroke: 'Die Verbindung ist abgebrochen.',
  peerSilent: 'Die Gegenseite antwortet nicht mehr.',
  chainEnded: 'Die Verbindung zum Electrum-Server ist abgebrochen.',
  chainSlow: 'Der Electrum-Server hat nicht rechtzeitig geantwortet.',
  chainAway: 'Der Electrum-Server ist nicht verbunden.',
  notCaughtUp: 'Die Wallet hat die Chain noch nicht eingeholt. Prüfe ihren Server und versuche es erneut.',
  needsGateway:
    'Ein Browser braucht ein Gateway, um einen Knoten unter Host:Port zu erreichen. Trage eines unter Einstellungen, Netzwerk ein.',
  badNodeId: 'Eine Knoten-ID besteht aus 66 Hexadezimalzeichen und beginnt mit 02 oder 03. Kopiere sie erneut.',
  relaySilent: 'Das Relay antwortet nicht.',
  relayLost: 'Das Relay ist nicht mehr erreichbar.',
  sandboxAway: 'Die Sandbox antwortet nicht. Prüfe, ob sie läuft, und versuche es erneut.',
  siteAway: 'Diese Seite antwortet nicht, daher sind ihre Server unbekannt. Lade neu, um erneut zu fragen.',
  noPrice: '{1} nennt keinen Preis in {2}. Wähle eine andere Währung oder Quelle.',

  // Backup and storage
  backupPauses: 'Lightning-Zahlungen pausieren, bis sie gesichert werden können.',
  backupAway: 'Der Backup-Server {1} ist nicht erreichbar. Prüfe seine Adresse und dein Netz.',
  backupSlow: 'Der Backup-Server {1} hat zu lange gebraucht. Versuche es später.',
  backupBusy: 'Der Backup-Server {1} ist gestört oder ausgelastet ({2}). Versuche es später.',
  backupUnreadable: 'Das Backup auf dem Server ist nicht lesbar. Überschreibe es oder schalte das Backup aus.',
  backupApart:
    'Der Server hat ein Backup dieser Phrase, das nicht zu diesen Kanälen gehört. Stelle sicher, dass kein anderes Gerät es nutzt; überschreibe es dann oder schalte das Backup aus.',
  notABackup: 'Das ist keine Backup-Datei von Leyden. Wähle die Datei, die die Wallet exportiert hat.',
  foreignBackup: 'Diese Datei gehört zu einer anderen Wiederherstellungsphrase oder ist beschädigt. Prüfe beides.',
  storageFull:
    'Der Browser hat keinen Platz mehr. Schaffe Platz auf diesem Gerät, ohne die Daten dieser Seite zu löschen.',

  // The phrase and the lock
  notAWord: 'Wort {1}, {2}, ist kein Wiederherstellungswort. Meintest du {3}?',
  wordCount: 'Eine Wiederherstellungsphrase hat 12, 15, 18, 21 oder 24 Wörter, und diese hat {1}.',
  badChecksum: 'Diese Wörter ergeben keine Wiederherstellungsphrase. Prüfe jedes Wort und die Reihenfolge.',
  otherPhrase: 'Das ist die Phrase einer anderen Wallet.',
  writeAgain: 'Schreibe die dieser Wallet noch einmal ab.',
  wrongPassword:
    'Das ist nicht das Passwort dieser Wallet. Versuche es erneut oder nutze die Wiederherstellungsphrase.',
  wrongPasskey: 'Das ist nicht der Passkey dieser Wallet. Versuche es erneut oder nutze die Wiederherstellungsphrase.',
  shortPassword: 'Ein Passwort braucht mindestens {1} Zeichen.',
  inFlight: 'Eine Zahlung ist unterwegs. Warte, bis sie endet.',
  mayHoldMoney: 'Diese Wallet enthält vielleicht Geld. Gib zum Löschen ihre Wiederherstellungsphrase ein.',

  // Contacts and labels
  contactName: 'Gib dem Kontakt einen Namen mit bis zu {1} Zeichen.',
  contactTaken: 'Du hast schon einen Kontakt namens {1}. Wähle einen anderen Namen.',
  notReusable:
    'Das lässt sich nicht mehrmals bezahlen. Bitte um eine Lightning-Adresse oder ein wiederverwendbares Angebot.',
  notUtf8:
    'Diese Datei ist kein UTF-8-Text. Speichere sie als UTF-8 oder exportiere sie erneut aus der anderen Wallet.',
  noLabels: 'Diese Datei enthält keine BIP-329-Labels: ein JSON-Objekt pro Zeile, mit "type" und "ref".',

  // Why a channel closed
  agreedClose: 'Beide Seiten haben das Schließen vereinbart.',
  closedByAgreement: 'Der Kanal wurde einvernehmlich geschlossen.',
  closedWithoutUs:
    'Der Kanal wurde durch eine Transaktion geschlossen, der diese Kopie der Wallet nie zugestimmt hat. War es keine andere Kopie, sind ihre Schlüssel in fremde Hände geraten, und Geld kann verloren sein.',
  forcedByUser: 'Du hast das Schließen des Kanals erzwungen.',
  closedByPeer: 'Die Gegenseite hat den Kanal On-Chain geschlossen.',
  peerCheated: 'Die Gegenseite hat einen widerrufenen Stand veröffentlicht und verliert deshalb den ganzen Kanal.',
  oldCopy: 'Diese Wallet hat eine alte Kopie des Kanals, daher wurde die Gegenseite gebeten, ihn zu schließen.',
  sentExpired: 'Eine gesendete Zahlung lief bei Block {1} ab, und die Gegenseite hat sie nicht zurückgegeben.',
  receivedExpires: 'Eine Zahlung an dich lief bei Block {1} ab, und die Gegenseite hat sie nicht abgewickelt.',
};
