/** Amounts, the keypad and local currency. */
export const money = {
  thatIs: (amount: string) => `That is ${amount}.`,
  switchUnit: (unit: string, next: string) => `${unit}, switch to ${next}`,
  decimalMark: 'Decimal point',
  erase: 'Delete the last digit',
  oldRate: (when: string) => `old rate (${when})`,
  refusals: {
    blank: 'Enter an amount.',
    zero: 'The amount is zero. Enter at least 1 sat.',
    tooMuch: 'That is more bitcoin than will ever exist. Check the amount and its unit.',
    digitsOnly: (example: string) => `Write the amount in digits only, like ${example}.`,
    notWhole: (text: string) =>
      `“${text}” is not a whole number of sats. Leave out the fraction, or switch the unit to BTC.`,
    notBitcoin: (text: string) => `“${text}” is not an amount of bitcoin. Write it like 0.001.`,
    notMoney: (text: string) => `“${text}” is not an amount of money. Write it like 12.50.`,
    tooPrecise: 'Bitcoin has eight decimal places, and this amount has more. Round it to a whole sat.',
    staleRate: 'The exchange rate is out of date. Switch to sat or BTC, or wait for a new rate.',
  },
  currency: {
    title: 'Local currency',
    why: 'See what amounts are worth, and type them in your own currency. What you hold and send is always bitcoin.',
    currency: 'Currency',
    source: 'Price source',
    privacy:
      'It is asked every three minutes while the wallet is open. It learns your IP address, and nothing about your money.',
    madeUp: 'The prices of the sandbox are made up.',
    turnOn: 'Turn on',
    turnOff: 'Turn off',
    oneBitcoin: 'One bitcoin',
    asOf: 'As of',
    stale: 'This rate is out of date. Until there is a new one, type amounts in sat or BTC.',
    keepsAsking: 'No new price. The wallet keeps asking.',
  },
};
