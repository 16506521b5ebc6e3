/** By connection id. It stands alone so that a wallet can look for connections without loading their code. */
export const CONNECTIONS = 'wallet/nwc/connections';
