/** Installing, updates, notifications, and what is shown when something breaks. */
export const install = {
  title: 'This app',
  note: 'Install, update, or save a log',
  installing: {
    title: 'Install',
    story: 'Installed, Leyden has an icon and a window of its own.',
    byMenu: 'Look for “Install” or “Add to Home screen” in the browser’s menu.',
    install: 'Install Leyden',
    done: 'Leyden is installed.',
    iosSteps: ['Tap Share in the browser’s toolbar.', 'Choose “Add to Home Screen”.', 'Open Leyden from its new icon.'],
    iosStorage:
      'On an iPhone or iPad the installed app starts empty. To move this wallet, check that its backup is on, then restore it there with your recovery phrase.',
  },
  links: {
    title: 'Payment links',
    story: 'A link only shows you the payment. Nothing is paid until you confirm.',
    open: (scheme: string) => `Open ${scheme} links here`,
  },
  update: {
    version: (version: string) => `Version ${version}`,
    check: 'Check for an update',
    latest: 'This is the latest version.',
    notChecked: 'No update could be fetched, and nothing has changed. Check the connection, and try again.',
    ready: 'An update is ready',
    restarts: 'Leyden restarts to use it.',
    waits: 'Leyden restarts as soon as no payment is in flight.',
    accept: 'Update',
  },
  log: {
    title: 'Reporting a problem',
    story:
      'The log tells what went wrong since Leyden was opened. It names your browser and servers, but holds no phrase, key, address or invoice.',
    save: 'Save the log',
  },
  starting: 'Opening your wallet…',
  otherNetwork: 'Choose another network',
  useHere: 'Use it here',
  elsewhere: {
    openFirst: {
      title: 'This wallet is open in another tab',
      story: 'It runs in one tab at a time, to keep its channels safe. If you use it here, the other tab stops.',
    },
    tookOver: {
      title: 'The wallet moved to another tab',
      story: 'It has stopped here, and everything was saved. You can close this tab.',
    },
    silent: {
      title: 'Another tab has the wallet, and is not answering',
      story: 'Switch to that tab to wake it, or close it. Once it lets go, the wallet opens here by itself.',
    },
  },
  reset: {
    title: 'The sandbox was reset',
    story:
      'This wallet’s play money and channels were on a network that is gone. A fresh start clears them and its history, and keeps the recovery phrase.',
    startAfresh: 'Start afresh',
    checkAgain: 'Check again',
    toKeep: 'To keep them, run the sandbox with its old data directory, then check again.',
  },
  broken: {
    title: 'Leyden could not open',
    story: 'Nothing has been deleted. Do not clear this site’s data: your wallet is kept there.',
    fetchAgain: 'Download the app again',
    hostAway: 'The site cannot be reached, so the app was left as it is. Check the connection.',
  },
  faults: {
    framed: 'Leyden does not run inside another page. Open it in a tab of its own.',
    insecure: 'Browsers guard keys only on a secure page. Open Leyden over HTTPS, or at localhost.',
    noStorage:
      'This browser gives Leyden nowhere to keep a wallet (IndexedDB). Allow this site to store data, or leave private browsing.',
    oldBrowser:
      'This browser lacks Web Workers, Web Locks or Web Crypto. Update it, or use a current Chrome, Firefox or Safari.',
    notLoaded: 'The wallet could not be loaded. Check the connection, and try again.',
    keepsStopping:
      'The wallet keeps stopping. The device may be short of memory: close other tabs and apps, and try again.',
  },
  push: {
    title: 'Notifications',
    story:
      'A closed wallet cannot take a payment. Your provider can hold one for a moment and send a notification, so that you open Leyden in time. It never shows an amount.',
    unable:
      'This browser cannot show notifications. On an iPhone, add Leyden to the Home Screen and open it from there.',
    areOn: 'On in this browser',
    turnOn: 'Turn on notifications',
    turnOff: 'Turn off',
    notSent: 'This site does not send notifications. Keep Leyden open to be paid.',
    providerFirst: 'Choose a provider first',
    notAllowed: 'Notifications are not allowed. Allow them in the browser’s settings for this site.',
    notInstalled: 'The app is not installed in this browser yet. Reload, and try again.',
    serviceFailed: (cause: string) => `This browser’s push service failed (${cause}). Private windows often have none.`,
  },
};
