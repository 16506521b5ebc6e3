import type { Catalogue } from '../en/index.ts';

export const lock: Catalogue['lock'] = {
  title: 'Sperre',
  kinds: {
    none: 'Keine Sperre eingerichtet',
    password: 'Mit Passwort gesperrt',
    passkey: 'Mit Passkey gesperrt',
  },
  password: {
    label: 'Passwort',
    present: 'Aktuelles Passwort',
    next: 'Neues Passwort',
    again: 'Neues Passwort wiederholen',
    advice: 'Mindestens 8 Zeichen. Vier oder fünf zufällige Wörter sind viel schwerer zu erraten.',
    show: 'Eingabe anzeigen',
    missing: 'Gib zuerst dein Passwort ein.',
    differ: 'Die beiden neuen Passwörter sind verschieden. Gib sie noch einmal ein.',
    wrong: 'Das ist nicht das Passwort dieser Wallet. Versuch es noch einmal.',
    unlock: 'Entsperren',
    lost: 'Passwort vergessen',
  },
  passkey: {
    unlock: 'Mit Passkey entsperren',
    lost: 'Passkey verloren',
    wrong: 'Dieser Passkey öffnet diese Wallet nicht. Nutze die Wiederherstellungsphrase.',
    declined: 'Der Passkey wurde abgebrochen oder ist nicht auf diesem Gerät. Nichts hat sich geändert.',
    unfit:
      'Dieser Browser oder Passkey kann keine Wallet verschlüsseln. Nichts hat sich geändert. Ein Passwort funktioniert überall.',
  },
  unlock: {
    title: 'Leyden ist gesperrt',
    running: 'Die Wallet läuft weiter. Sie empfängt Zahlungen und schützt dein Geld.',
    stopped: 'Bis du sie entsperrst, kann die Wallet weder Zahlungen empfangen noch deine Kanäle schützen.',
    withPhrase: 'Mit der Phrase entsperren',
    withPhraseWhat:
      'Das entfernt die Sperre, und du kannst eine neue einrichten. Dein Geld und dein Verlauf bleiben, wie sie sind.',
    withNeither:
      'Ohne die Phrase kann niemand diese Wallet öffnen. Löschst du die Daten dieser Website, ist sie endgültig weg, wie jede andere Wallet hier.',
  },
  settings: {
    withoutLock: 'Wer diesen Browser benutzen kann, kann dein Geld ausgeben und deine Phrase sehen.',
    withLock: 'Leyden fragt danach beim Öffnen, nach einer Pause und bevor es deine Phrase zeigt.',
    changed: 'Die Sperre wurde geändert.',
    lockNow: 'Jetzt sperren',
    autoLock: 'Automatisch sperren',
    after: (span) => `Nach ${span} ohne Nutzung`,
    whenClosed: 'Nur beim Schließen',
    phraseFirst:
      'Schreib zuerst deine Wiederherstellungsphrase auf und prüfe die Abschrift. Vergisst du das Passwort, ist sie der einzige Weg zurück.',
    changePassword: 'Passwort ändern',
    choose: {
      password: 'Passwort festlegen',
      passkey: 'Passkey verwenden',
      none: 'Sperre entfernen',
    },
    about: {
      password:
        'Es verschlüsselt deine Wiederherstellungsphrase auf diesem Gerät. Vergisst du es, kommst du mit der Phrase wieder hinein.',
      passkey:
        'Entsperre mit Fingerabdruck, Gesicht oder Geräte-PIN. Dein Gerät fragt zweimal: zum Anlegen und zum Ausprobieren. Verlierst du den Passkey, kommst du mit der Phrase wieder hinein.',
      none: 'Wer diesen Browser benutzen kann, kann dann dein Geld ausgeben.',
    },
    confirm: {
      password: 'Passwort speichern',
      passkey: 'Passkey anlegen',
      none: 'Entfernen',
    },
    limits: {
      title: 'Was die Sperre tut',
      running:
        'Solange Leyden offen bleibt, empfängt eine gesperrte Wallet weiter, schützt deine Kanäle und bedient verbundene Apps.',
      stopped: 'Nach dem Schließen oder Neuladen tut sie nichts davon, bis du sie entsperrst.',
      history:
        'Sie verschlüsselt deine Phrase, nicht deinen Verlauf. Wer die Dateien dieses Browsers kopiert, kann deine Zahlungen lesen.',
    },
  },
  phrase: {
    title: 'Wiederherstellungsphrase',
    what: 'Schreib diese Wörter der Reihe nach auf Papier. Sie bringen deine On-Chain-Coins in jeder Bitcoin-Wallet zurück.',
    withoutBackup: 'Ohne Backup lassen sich deine Kanäle damit nicht fortführen.',
    withBackup: 'In Leyden holen sie auch deine Kanäle und deinen Verlauf vom Backup-Server zurück.',
    caution: 'Wer sie sieht, kann dein Geld nehmen. Achte darauf, dass niemand zuschaut.',
    show: 'Wörter anzeigen',
    hide: 'Wörter verbergen',
    checkMine: 'Abschrift prüfen',
    check: {
      title: 'Abschrift prüfen',
      label: 'Die Wörter, die du aufgeschrieben hast',
      hint: 'Tippe sie der Reihe nach vom Papier ab, wie auf einem neuen Gerät.',
      submit: 'Prüfen',
      right: 'Deine Abschrift stimmt. Bewahre sie sicher auf, getrennt von diesem Gerät.',
      addLock: 'Sperre einrichten',
    },
    prompt: {
      title: 'Schreib deine Phrase auf',
      why: 'Ohne sie geht mit diesem Gerät auch dein Geld verloren',
      go: 'Aufschreiben',
    },
  },
  delete: {
    title: 'Diese Wallet löschen',
    note: 'Aus diesem Browser entfernen',
    what: 'Das entfernt ihre Phrase, ihre Kanäle und ihren Verlauf aus diesem Browser. Wallets in anderen Netzwerken und Backups bleiben.',
    holds: (amount) => `Sie enthält ${amount}.`,
    mayHold: 'Sie hat einen Kanal oder ist noch nicht auf dem Stand der Blockchain, kann also Geld enthalten.',
    channelsBackedUp: 'Ihre Kanäle sind gesichert, aber sie schützt sie erst wieder, wenn du sie wiederherstellst.',
    channelsAtRisk: 'Ihre Kanäle haben kein aktuelles Backup. Du könntest alles darin verlieren.',
    closeFirst: 'Zuerst die Kanäle schließen',
    inFlight: 'Eine Zahlung ist unterwegs. Bis sie endet, lässt sich die Wallet nicht löschen.',
    phraseWhy: 'Tippe sie vom Papier ab, um zu zeigen, dass du diese Wallet zurückholen kannst.',
    phraseFirst: 'Gib zuerst die Wiederherstellungsphrase ein.',
    accept: 'Mir ist klar, dass nur die Phrase sie zurückbringt',
    tickFirst: 'Setze zuerst das Häkchen.',
    confirm: 'Wallet löschen',
  },
};
