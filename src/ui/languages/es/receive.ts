import type { Catalogue } from '../en/index.ts';

export const receive: Catalogue['receive'] = {
  title: 'Recibir',
  way: 'Forma de recibir',
  ways: {
    lightning: 'Una vez',
    offer: 'Reutilizable',
    onchain: 'En cadena',
  },
  create: 'Crear factura',
  upTo: (amount) => `Hasta ${amount}.`,
  upToWithoutChannel: (amount) => `Hasta ${amount} sin un canal nuevo.`,
  leaveBlank: 'Déjalo en blanco para que elija quien paga.',
  purpose: '¿Para qué es?',
  optional: 'Opcional',
  lasts: 'Validez',
  needsChannel: 'Esto necesita un canal nuevo.',
  shortfall: {
    invoiceFirst: 'Este código necesita un canal. Consigue uno antes con una factura de un solo uso.',
    noChannel: 'Los pagos Lightning necesitan un canal. Elige un proveedor en Ajustes, o recibe en cadena y abre uno.',
    offline: 'Tus canales están desconectados. Los pagos podrán llegar cuando vuelvan.',
    room: (room) => `En tus canales solo caben ${room}. Pide menos o envía algo antes.`,
    onchainOnly: 'Esto no cabe en tus canales, así que solo se puede pagar en cadena.',
  },
  invoice: {
    name: 'factura',
    anyAmount: 'Cualquier importe',
    qr: 'Código QR con la factura y una dirección en cadena',
    hint: 'Para Lightning o en cadena. Mantén Leyden abierto para cobrar.',
    expiresIn: (span) => `Caduca en ${span}`,
    expired: 'Esta factura ha caducado sin pagarse.',
    another: 'Crear otra',
    addressPaid:
      'La dirección de este código recibió un pago en cadena. Comprueba el importe en tu actividad y espera un bloque.',
    providerKept: (fee) => `Tu proveedor se quedó ${fee} por el canal nuevo.`,
    shopPays: 'Que pague la tienda',
  },
  offer: {
    name: 'oferta',
    qr: 'Código QR de la oferta',
    hint: 'Un código para cualquier importe, las veces que quieras. Mantén Leyden abierto para cobrar.',
    received: (amount) => `Has recibido ${amount}.`,
    shopPays: (amount) => `La tienda paga ${amount}`,
  },
  address: {
    name: 'dirección',
    qr: 'Código QR de la dirección',
    real: 'Envía solo bitcoin a esta dirección.',
    notReal: (network) => `Una dirección de ${network}. Nunca le envíes bitcoin real.`,
    renewed: 'La dirección anterior recibió un pago, así que aquí tienes otra.',
    offline: 'Estás sin conexión. La dirección funciona y verás el pago cuando vuelvas.',
  },
};
