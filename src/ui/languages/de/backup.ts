import type { Catalogue } from '../en/index.ts';

export const backup: Catalogue['backup'] = {
  title: 'Backup',
  what: 'Ein Server verwahrt eine verschlüsselte Kopie deiner Kanäle und deines Verlaufs, die nur deine Wiederherstellungsphrase öffnet.',
  server: 'Server',
  states: {
    off: 'Aus',
    current: 'Aktuell',
    catchingUp: 'Holt auf',
    unreachable: 'Wartet auf den Server',
    conflict: 'Braucht deine Entscheidung',
    replaced: 'Auf ein anderes Gerät umgezogen',
  },
  unconfirmed: {
    restored:
      'Dieser Kanal stammt aus einem Backup, und die Gegenstelle hat noch nicht bestätigt, dass es aktuell ist.',
    maybeReplaced:
      'Bis der Backup-Server antwortet, weiß die Wallet nicht, ob ein anderes Gerät diesen Kanal benutzt hat.',
  },
  offWarning: 'Geht dieses Gerät jetzt verloren, müssen deine Kanäle schließen, und dein Verlauf ist weg.',
  setServer: 'Backup-Server festlegen',
  turnOn: 'Backup einschalten',
  waiting:
    'Die Wallet versucht es weiter und schützt deine Kanäle On-Chain. Warten ist am sichersten. Um jetzt zu zahlen, schalte das Backup aus.',
  paused: 'Lightning-Zahlungen pausieren, bis sie gesichert werden können.',
  whatToDo: 'Was du tun kannst',
  turnOff: {
    ask: 'Backup ausschalten…',
    question: 'Backup ausschalten?',
    yes: 'Ausschalten',
    no: 'Anlassen',
    loss: 'Der Verlust dieses Geräts kostet mehr',
    lossWhy:
      'Deine Kanäle würden schließen, und du bräuchtest die Hilfe der Gegenstellen, um deinen Anteil zurückzubekommen.',
    twin: 'Nichts hält ein zweites Gerät auf',
    twinWhy:
      'Hast du diese Phrase seitdem woanders benutzt, mach nicht weiter. Zwei Kopien einer Wallet können alles in ihren Kanälen verlieren.',
  },
  overwrite: {
    ask: 'Kopie auf dem Server ersetzen…',
    question: 'Kopie auf dem Server ersetzen?',
    yes: 'Ersetzen',
    what: 'Sie wird mit der Wallet dieses Geräts überschrieben. Kanäle, die nur die andere Kopie kennt, fehlen dann im Backup. Schließe sie zuerst auf dem Gerät, das sie hat.',
  },
  file: {
    title: 'Backup-Datei',
    what: 'Die Wallet, wie sie jetzt ist, mit deiner Phrase verschlüsselt. Ein Kanal, den du danach benutzt, lässt sich aus der Datei nicht fortführen: Er schließt, und dein Anteil kommt On-Chain zurück.',
    save: 'Backup-Datei speichern',
    saved: (name) => `Du findest ${name} in deinen Downloads. Bewahre die Datei nicht auf diesem Gerät auf.`,
  },
  restore: {
    title: 'Wallet wiederherstellen',
    submit: 'Wiederherstellen',
    hint: 'Ihre 12 bis 24 Wörter der Reihe nach. Nummern, Großbuchstaben und Zeilenumbrüche sind egal.',
    noFile: 'Keine Datei verwenden',
    useFile: 'Ich habe eine Backup-Datei',
    pickFirst: 'Wähle zuerst deine Backup-Datei.',
    tooLarge: 'Diese Datei ist zu groß für ein Backup.',
    fromFile: 'Kanäle, die nach dem Speichern der Datei benutzt wurden, schließen. Beende die Wallet überall sonst.',
    fromServer: 'Deine Kanäle und dein Verlauf kommen vom Backup-Server. Jedes andere Gerät hält an.',
    noServer: 'Es ist kein Backup-Server festgelegt. Nur On-Chain-Coins kommen zurück, und Kanäle schließen.',
    setServer: 'Deinen bisherigen Server festlegen',
    cautions: {
      mainnet: 'Wer diese Website oder diesen Browser kontrolliert, kann alles nehmen, was die Phrase schützt.',
      sandbox: 'Das ist eine Sandbox. Gib keine Phrase ein, die echte Bitcoin schützt.',
      test: 'Das ist ein Testnetz. Gib keine Phrase ein, die echte Bitcoin schützt.',
    },
    looking: 'Dein Backup wird gesucht…',
    fetching: (share) => `Dein Backup wird geladen: ${share}`,
    goOn: 'Weiter',
    none: {
      question: 'Der Server hat kein Backup für diese Phrase',
      advice:
        'Hast du einen anderen Server benutzt oder eine neuere Backup-Datei, versuch es zuerst damit. Sonst gilt:',
      coins: 'On-Chain-Coins kommen zurück',
      coinsWhy: 'Dein Lightning-Verlauf nicht.',
      channels: 'Kanäle schließen',
      channelsWhy:
        'Dein Anteil kommt On-Chain zurück, sobald die Wallet jede Gegenstelle erreicht, die eine Notiz für dich verwahrt. Wähle in den Einstellungen denselben Liquiditätsanbieter.',
    },
    failed: {
      title: 'Dein Backup konnte nicht geladen werden.',
      meaning: 'Das heißt nicht, dass es keines gibt.',
      ask: 'Ohne Backup weiter…',
      question: 'Ohne Backup weitermachen?',
      no: 'Warten',
      what: 'Du bekommst deine On-Chain-Coins. Lightning pausiert, bis der Server antwortet. Schaltest du stattdessen das Backup aus, schließen deine Kanäle. Bis dahin schützt sie hier nichts.',
    },
    stale: {
      question: 'Dieses Backup ist veraltet',
      yes: 'Verwenden',
      what: 'Das Backup wurde ausgeschaltet. Hast du das Gerät noch, schalte es dort ein und versuch es erneut. Sonst schließen die seitdem benutzten Kanäle, und dein Anteil kommt On-Chain zurück.',
    },
  },
  replaced: {
    title: 'Die Wallet ist auf ein anderes Gerät umgezogen',
    story:
      'Zum Schutz ihrer Kanäle läuft sie immer nur auf einem Gerät und hat hier angehalten. Nutzt du sie hier, hält das andere Gerät an.',
    useHere: 'Hier verwenden',
    noBackup:
      'Der Server hat gerade kein Backup dieser Wallet. Öffne sie auf dem anderen Gerät, das es erneut hochlädt.',
    notYou: 'Warst das nicht du, hat jemand deine Phrase. Bring dein Geld in eine neue Wallet.',
  },
  tower: {
    title: 'Watchtower',
    what: 'Ein Watchtower bewacht deine Kanäle, solange diese Wallet geschlossen ist, und bestraft eine Gegenstelle, die betrügt. Er kann dein Geld nicht nehmen.',
    add: 'Watchtower festlegen',
    states: {
      off: 'Keiner festgelegt',
      current: 'Aktuell',
      uploading: 'Holt auf',
      failing: 'Nicht aktuell',
    },
    notCovered: 'Nicht abgedeckt',
    earlier: (count) => `Zahlungen in ${count === 1 ? 'einem Kanal' : `${count} Kanälen`} von vor seiner Einrichtung`,
    keepsTrying: 'Zahlungen laufen weiter, und die Wallet versucht es erneut.',
  },
  away: {
    title: 'Abwesenheit',
    free: 'Bleib weg, so lange du willst',
    stay: 'Lass die Wallet vorerst offen',
    openBy: (time) => `Wieder öffnen bis ${time}`,
    nothing:
      'Kein Kanal und keine Zahlung muss überwacht werden. On-Chain-Coins sind auch bei geschlossener Wallet sicher.',
    behind: 'Sie muss erst die Blockchain einholen.',
    mustUnlock: 'Das Öffnen zählt erst, wenn du sie entsperrt hast.',
    reasons: {
      channelDelay:
        'Schlösse eine Gegenstelle deinen Kanal mit einem alten Stand, hätte die Wallet bis dahin Zeit zu antworten.',
      incomingPayment: 'Eine Zahlung an dich ist unterwegs und muss bis dahin eingezogen sein.',
      outgoingPayment: 'Eine Zahlung von dir ist unterwegs und muss bis dahin abgeschlossen oder zurückgeholt sein.',
      penalty: 'Eine Gegenstelle hat betrogen, und der Anspruch auf ihr Geld muss bis dahin in einem Block sein.',
    },
    byBlock: 'Bis Block',
    left: 'Verbleibend',
    blocks: (count) => `${count}\u00a0${count === '1' ? 'Block' : 'Blöcke'}`,
  },
  storage: {
    title: 'Speicher',
    kept: 'Dieser Browser behält die Wallet, bis du selbst die Daten der Website löschst.',
    refused: 'Der Browser hat abgelehnt. Leyden als App zu installieren stimmt ihn meist um.',
    atRisk: 'Dieser Browser kann die Wallet löschen, wenn der Platz knapp wird oder sie länger ungenutzt bleibt.',
    advice: 'Lass das Backup an, und bewahre deine Phrase auf Papier auf.',
    ask: 'Browser bitten, sie zu behalten',
  },
};
