import type { Catalogue } from '../en/index.ts';

export const install: Catalogue['install'] = {
  title: 'Diese App',
  note: 'Installieren, aktualisieren, Protokoll speichern',
  installing: {
    title: 'Installieren',
    story: 'Installiert hat Leyden ein eigenes Symbol und ein eigenes Fenster.',
    byMenu: 'Suche im Menü des Browsers nach „Installieren“ oder „Zum Startbildschirm hinzufügen“.',
    install: 'Leyden installieren',
    done: 'Leyden ist installiert.',
    iosSteps: [
      'Tippe in der Leiste des Browsers auf Teilen.',
      'Wähle „Zum Home-Bildschirm“.',
      'Öffne Leyden über das neue Symbol.',
    ],
    iosStorage:
      'Auf iPhone und iPad startet die installierte App leer. Um diese Wallet mitzunehmen, prüfe, ob ihr Backup an ist, und stelle sie dort mit deiner Wiederherstellungsphrase wieder her.',
  },
  links: {
    title: 'Zahlungslinks',
    story: 'Ein Link zeigt dir nur die Zahlung. Bezahlt wird erst, wenn du bestätigst.',
    open: (scheme) => `Links mit ${scheme} hier öffnen`,
  },
  update: {
    version: (version) => `Version ${version}`,
    check: 'Nach Update suchen',
    latest: 'Das ist die neueste Version.',
    notChecked:
      'Es ließ sich kein Update laden, und nichts hat sich geändert. Prüfe die Verbindung und versuche es erneut.',
    ready: 'Ein Update ist bereit',
    restarts: 'Leyden startet dafür neu.',
    waits: 'Leyden startet neu, sobald keine Zahlung mehr unterwegs ist.',
    accept: 'Aktualisieren',
  },
  log: {
    title: 'Ein Problem melden',
    story:
      'Das Protokoll zeigt, was seit dem Öffnen von Leyden schiefging. Es nennt Browser und Server, enthält aber keine Phrase, Schlüssel, Adressen oder Rechnungen.',
    save: 'Protokoll speichern',
  },
  starting: 'Deine Wallet wird geöffnet…',
  otherNetwork: 'Anderes Netzwerk wählen',
  useHere: 'Hier verwenden',
  elsewhere: {
    openFirst: {
      title: 'Diese Wallet ist in einem anderen Tab geöffnet',
      story:
        'Sie läuft immer nur in einem Tab, damit ihre Kanäle sicher bleiben. Wenn du sie hier verwendest, stoppt der andere Tab.',
    },
    tookOver: {
      title: 'Die Wallet ist in einen anderen Tab gewechselt',
      story: 'Hier ist sie gestoppt, und alles ist gespeichert. Du kannst diesen Tab schließen.',
    },
    silent: {
      title: 'Ein anderer Tab hat die Wallet und antwortet nicht',
      story:
        'Wechsle zu dem Tab, um ihn zu wecken, oder schließe ihn. Sobald er loslässt, öffnet sich die Wallet hier von selbst.',
    },
  },
  reset: {
    title: 'Die Sandbox wurde zurückgesetzt',
    story:
      'Spielgeld und Kanäle dieser Wallet lagen in einem Netzwerk, das es nicht mehr gibt. Ein Neuanfang löscht sie und den Verlauf und behält die Wiederherstellungsphrase.',
    startAfresh: 'Neu anfangen',
    checkAgain: 'Erneut prüfen',
    toKeep: 'Um sie zu behalten, starte die Sandbox mit ihrem alten Datenverzeichnis und prüfe erneut.',
  },
  broken: {
    title: 'Leyden ließ sich nicht öffnen',
    story: 'Nichts wurde gelöscht. Lösche nicht die Daten dieser Website: Dort liegt deine Wallet.',
    fetchAgain: 'App neu herunterladen',
    hostAway: 'Die Website ist nicht erreichbar, daher bleibt die App, wie sie ist. Prüfe die Verbindung.',
  },
  faults: {
    framed: 'Leyden läuft nicht innerhalb einer anderen Seite. Öffne es in einem eigenen Tab.',
    insecure: 'Browser schützen Schlüssel nur auf einer sicheren Seite. Öffne Leyden über HTTPS oder auf localhost.',
    noStorage:
      'Dieser Browser gibt Leyden keinen Speicher für eine Wallet (IndexedDB). Erlaube dieser Website, Daten zu speichern, oder verlasse den privaten Modus.',
    oldBrowser:
      'Diesem Browser fehlen Web Workers, Web Locks oder Web Crypto. Aktualisiere ihn oder nutze ein aktuelles Chrome, Firefox oder Safari.',
    notLoaded: 'Die Wallet ließ sich nicht laden. Prüfe die Verbindung und versuche es erneut.',
    keepsStopping:
      'Die Wallet stoppt immer wieder. Vielleicht fehlt Arbeitsspeicher: Schließe andere Tabs und Apps und versuche es erneut.',
  },
  push: {
    title: 'Benachrichtigungen',
    story:
      'Eine geschlossene Wallet kann keine Zahlung annehmen. Dein Anbieter kann eine kurz festhalten und dich benachrichtigen, damit du Leyden rechtzeitig öffnest. Ein Betrag wird nie angezeigt.',
    unable:
      'Dieser Browser kann keine Benachrichtigungen zeigen. Füge Leyden auf dem iPhone zum Home-Bildschirm hinzu und öffne es von dort.',
    areOn: 'In diesem Browser an',
    turnOn: 'Benachrichtigungen einschalten',
    turnOff: 'Ausschalten',
    notSent: 'Diese Website sendet keine Benachrichtigungen. Lass Leyden offen, um Zahlungen zu empfangen.',
    providerFirst: 'Wähle zuerst einen Anbieter',
    notAllowed: 'Benachrichtigungen sind nicht erlaubt. Erlaube sie in den Browser-Einstellungen für diese Website.',
    notInstalled: 'Die App ist in diesem Browser noch nicht installiert. Lade neu und versuche es erneut.',
    serviceFailed: (cause) =>
      `Der Push-Dienst dieses Browsers schlug fehl (${cause}). Private Fenster haben oft keinen.`,
  },
};
