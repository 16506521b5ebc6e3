import type { Catalogue } from '../en/index.ts';

export const money: Catalogue['money'] = {
  thatIs: (amount) => `Son ${amount}.`,
  switchUnit: (unit, next) => `${unit}, cambiar a ${next}`,
  decimalMark: 'Separador decimal',
  erase: 'Borrar la última cifra',
  oldRate: (when) => `cambio antiguo (${when})`,
  refusals: {
    blank: 'Escribe un importe.',
    zero: 'El importe es cero. Escribe al menos 1 sat.',
    tooMuch: 'Es más bitcoin del que existirá jamás. Revisa el importe y su unidad.',
    digitsOnly: (example) => `Escribe el importe solo con cifras, como ${example}.`,
    notWhole: (text) => `«${text}» no es un número entero de sats. Quita los decimales o cambia la unidad a BTC.`,
    notBitcoin: (text) => `«${text}» no es un importe en bitcoin. Escríbelo como 0,001.`,
    notMoney: (text) => `«${text}» no es un importe. Escríbelo como 12,50.`,
    tooPrecise: 'Bitcoin tiene ocho decimales, y este importe tiene más. Redondéalo a un sat entero.',
    staleRate: 'El tipo de cambio está desactualizado. Cambia a sat o BTC, o espera a uno nuevo.',
  },
  currency: {
    title: 'Moneda local',
    why: 'Mira cuánto valen los importes y escríbelos en tu moneda. Lo que tienes y envías es siempre bitcoin.',
    currency: 'Moneda',
    source: 'Fuente de precios',
    privacy: 'Se consulta cada tres minutos con la cartera abierta. Conoce tu dirección IP, y nada de tu dinero.',
    madeUp: 'Los precios del entorno de pruebas son inventados.',
    turnOn: 'Activar',
    turnOff: 'Desactivar',
    oneBitcoin: 'Un bitcoin',
    asOf: 'Fecha',
    stale: 'Este cambio está desactualizado. Hasta que haya otro, escribe los importes en sat o BTC.',
    keepsAsking: 'No hay precio nuevo. La cartera sigue intentándolo.',
  },
};
