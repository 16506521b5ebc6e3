// A wallet in a page: it shows an address, and follows its balance.
//
//   npx leyden sandbox
//   npx vite            in this folder; then enter `electrum.ws` from http://localhost:1746/sandbox/info
import { LeydenError } from 'leyden-wallet';
import { newPhrase, openBrowserWallet } from 'leyden-wallet/browser';

/** @type {(id: string, text: string) => void} */
const show = (id, text) => document.getElementById(id)?.replaceChildren(text);

/** @param {string} electrum */
async function open(electrum) {
  // The wallet does not keep its phrase. Any script of this origin can read it here, which suits play money only.
  const phrase = localStorage.getItem('phrase') ?? newPhrase();
  localStorage.setItem('phrase', phrase);

  const wallet = await openBrowserWallet({ name: 'example', phrase, network: 'regtest', electrum });
  function render() {
    show('address', wallet.receiveAddress());
    show('balance', `${wallet.balances().onchainConfirmed} sat on chain`);
  }
  wallet.onChange(render);
  render();
}

const electrum = new URLSearchParams(location.search).get('electrum');
if (electrum) {
  open(electrum).catch((error) => {
    if (!(error instanceof LeydenError)) throw error;
    show('balance', error.message);
  });
}
