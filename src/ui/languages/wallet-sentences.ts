/**
 * What the wallet commonly says, in its own English. Only the other languages load this. `{n}` stands for a number,
 * and `{w}` for a word or a quotation. A `|` marks where the wallet joins two texts, so that a test can find each.
 */
export const WALLET_SENTENCES = {
  // Pasted text
  notARequest:
    'This is not a Lightning invoice, an offer, a name, an LNURL, a Bitcoin address or a node address. Check that you copied all of it.',
  emptyRequest: 'The request is empty. Paste a Lightning invoice or a Bitcoin address.',
  webPage:
    'This is a link to a web page, not a payment request. Open it yourself, and copy the invoice or address from there.',
  textAround: 'There is other text around the request, or more than one request. Copy only the one to pay.',
  invoiceMistyped: 'This invoice |has a checksum that does not match, so a character is mistyped or missing|.',
  invoiceCut: 'This invoice |is cut short or has lost characters, so its checksum does not match|.',
  copyInvoice: 'Copy it again, or ask the recipient for a new one.',
  addressMistyped: 'This address |has a checksum that does not match, so a character is mistyped or missing|.',
  addressCut: 'This address |is cut short: characters are missing, so its checksum does not match|.',
  addressDots: 'This address |is cut short: dots stand for a part of it|.',
  copyAddress: 'Copy it again, or ask the recipient for another.',
  invoiceNetwork: 'This invoice is for another network, {w}, and this wallet is on {w}. Ask for a {w} invoice.',
  addressNetwork: 'This address is for another network, {w}, and this wallet is on {w}. Ask for a {w} address.',
  invoiceExpired: 'This invoice has expired. Ask the recipient for a new one.',
  nodeAddress: 'This is the address of a node. Open a channel to it; it cannot be paid.',
  unknownName: '{w} does not know this name or code. Check it for mistakes.',

  // Paying
  alreadyPaid: 'You have already paid this invoice.',
  underWay: 'A payment of this invoice is already under way. Wait for its outcome.',
  ownInvoice: 'This wallet cannot pay itself. Give the invoice to whoever is to pay you.',
  staleReview: 'This review is out of date. Check the activity, then review the payment again.',
  tooLittle: 'This payment needs {n} sat, and you can send at most {n} sat to this recipient now.',
  tooLittleWithFee:
    'This payment needs {n} sat| with its fee|, and you can send at most {n} sat to this recipient now.',
  payLess: 'Pay less, or add funds to a channel.',
  channelsShort:
    'This takes {n} sat, and your channels can send {n} sat now. Add funds to a channel, or wait for its peer to connect.',
  noChannel: 'You have no channel that is ready to send. Open one, or wait for yours to confirm or reconnect.',
  noRoute:
    'No route to the recipient is known. Ask for an invoice with route hints, or open a channel to the recipient.',
  routesFailed: 'Every known route to the recipient has failed. Try again later, or ask for a new invoice.',
  routesSmall:
    'The channels on the way to the recipient are too small for {n} sat. Pay in smaller amounts, or open a channel to the recipient.',
  routeDear:
    'The cheapest route costs {n} sat in fees, above the limit of {n} sat. Allow a higher fee, or ask for another invoice.',
  amountRange: 'Choose an amount from {n} sat to {n} sat.',
  notOnchainEither: 'It cannot be paid on chain either.',
  tooLittleForAll: 'Too little is left to set a fee aside. Type an amount instead.',

  // On chain
  onchainShort: 'The on-chain balance is {n} sat short, fee included.',
  reserveStays: 'A reserve of {n} sat stays in it, for the fees of closing channels.',
  frozen: '{n} sat is frozen.',
  bumpFrozen: 'That would spend a frozen coin. Unfreeze it first.',
  onceConfirmed: '{n} sat more can be spent once confirmed.',
  addFunds: 'Add funds, or lower the amount.',
  pickedShort: 'The chosen coins are {n} sat short, fee included. Choose more of them.',
  dust: 'The least that can be sent to this address is {n} sat.',
  coinsChanged: 'The coins for this payment have changed since its review. Review it again.',
  noEstimate: 'The server has no fee estimate just now. Choose a fee rate, or try later.',
  paysAlready: 'This transaction pays that much already. Choose a higher fee rate.',
  minedAlready: 'This transaction has been mined already.',
  doubleSpent: 'Another transaction spent the same coins, so this one can never confirm.',

  // Receiving
  providerRange: 'The provider opens a channel for payments of {n} sat to {n} sat. Ask for an amount in that range.',
  providerSizes: 'The provider sells channels of {n} to {n} sat. Choose a size in that range.',
  providerEmpty: 'The provider has no channel to offer just now. Try again later.',
  noProvider: 'This wallet has no liquidity provider. Choose one first.',
  notAProvider: 'That node does not offer just-in-time channels (LSPS2). Choose another.',
  priceRose: 'A new channel costs more than was agreed. Look at its price again.',
  offerNeedsChannel: 'A reusable offer needs a channel that can be used. Open one, or wait for its peer to connect.',

  // Connections
  cannotConnect: 'Could not connect to {w}: |the WebSocket failed|. Check the address and your connection.',
  connectTimeout: 'Could not connect to {w}: |no answer in {n} seconds|. Check the address and your connection.',
  hungUp: 'The other side closed the connection.',
  connectionBroke: 'The connection broke: |the WebSocket failed|.',
  peerSilent: 'The peer stopped answering.',
  chainEnded: 'The connection to the Electrum server ended: {w}',
  chainSlow: 'The Electrum server did not answer {w} in time.',
  chainAway: 'The Electrum server is not connected.',
  notCaughtUp: 'The node has not caught up with the chain yet. Check its server, and try again.',
  needsGateway: 'A browser needs a gateway to reach a node at host:port. Set one under Settings, Network.',
  badNodeId: 'A node id is 66 hexadecimal characters that begin with 02 or 03. Copy it again.',
  relaySilent: 'The relay does not answer.',
  relayLost: 'The relay was lost.',
  sandboxAway: 'The sandbox is not answering. Check that it is running, and try again.',
  siteAway: 'This site is not answering, so its servers are not known. Reload to ask again.',
  noPrice: '{w} gave no price in {w}. Choose another currency or source.',

  // Backup and storage
  backupPauses: 'Lightning payments are paused until they can be backed up.',
  backupAway: 'The backup server {w} |could not be reached. Check its address and your connection.',
  backupSlow: 'The backup server {w} |took too long to answer. Try again later.',
  backupBusy: 'The backup server {w} |is out of order or busy ({w}). Try again later.',
  backupUnreadable: 'The backup on the server cannot be read. Overwrite it, or turn backup off.',
  backupApart:
    'The server holds a backup of this phrase that was made apart from the channels here. |Make sure that no other device uses it; then overwrite it, or turn backup off.',
  notABackup: 'That is not a Leyden backup file. Choose the file that the wallet exported.',
  foreignBackup: 'This backup file belongs to another recovery phrase, or is damaged. Check both.',
  storageFull: 'Could not |write to storage|: |the browser has no room left. Free some space on this device.',

  // The phrase and the lock
  notAWord: 'Word {n}, {w}, is not a recovery word. Did you mean {w}?',
  wordCount: 'A recovery phrase has 12, 15, 18, 21 or 24 words, and this has {n}.',
  badChecksum: 'These words do not pass the checksum of a recovery phrase. Check each word, and their order.',
  otherPhrase: 'That is the phrase of another wallet.',
  writeAgain: 'Write this one’s down again.',
  wrongPassword: 'That is not this wallet’s |password|. Try again, or use the recovery phrase.',
  wrongPasskey: 'That is not this wallet’s |passkey|. Try again, or use the recovery phrase.',
  shortPassword: 'A password needs at least {n} characters.',
  inFlight: 'A payment is in flight. Wait until it ends.',
  mayHoldMoney: 'This wallet may hold money. To delete it, type its recovery phrase.',

  // Contacts and labels
  contactName: 'Give the contact a name of up to {n} characters.',
  contactTaken: 'You have a contact named {w}. Choose another name.',
  notReusable: 'This cannot be paid again and again. Ask them for a Lightning address or a reusable offer.',
  notUtf8: 'This file is not UTF-8 text. Save it as UTF-8, or export it again from the other wallet.',
  noLabels: 'This file has no BIP 329 labels, which are one JSON object a line, each with a "type" and a "ref".',

  // Why a channel closed
  agreedClose: 'Both sides agreed to close.',
  closedByAgreement: 'The channel was closed by agreement.',
  closedWithoutUs:
    'The channel was closed by a transaction that this copy of the wallet never agreed to. If no other copy did, its keys have leaked and money may be lost.',
  forcedByUser: 'The channel was force-closed by its user.',
  closedByPeer: 'The peer closed the channel on chain.',
  peerCheated: 'The peer broadcast a revoked state, and so forfeits the whole channel.',
  oldCopy: 'This wallet has an old copy of the channel, so the peer was asked to close it.',
  sentExpired: 'A payment that we sent expired at block {n}, and the peer has not given it back.',
  receivedExpires: 'A payment to us expires at block {n}, and the peer has not settled it.',
};

/** `{1}` stands for the first value in the English, and so on. */
export type Sentences = Readonly<Record<keyof typeof WALLET_SENTENCES, string>>;
