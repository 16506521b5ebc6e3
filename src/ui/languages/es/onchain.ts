import type { Catalogue } from '../en/index.ts';

export const onchain: Catalogue['onchain'] = {
  speed: {
    title: 'Velocidad',
    fast: 'Rápido',
    normal: 'Normal',
    slow: 'Lento',
    about: (time) => `Aprox. ${time}`,
    own: 'Mi propia tarifa',
    rate: 'Tarifa, en sat/vB',
    asking: 'Consultando cuánto cobran los mineros…',
    noEstimates: 'El servidor no tiene estimaciones ahora. Escribe tú una tarifa.',
    badRate: 'Escribe una tarifa de 1 a 10.000 sat/vB, por ejemplo 2,5.',
  },
  options: {
    title: 'Velocidad y monedas',
    apply: 'Actualizar la comisión',
    highFee: 'La comisión supera la décima parte de este pago. Más lento puede salir más barato.',
  },
  coins: {
    title: 'Monedas que se gastan',
    choose: 'Elegir yo las monedas',
    why: 'Si se gastan juntas, se ve que tienen el mismo dueño.',
    unconfirmed: 'sin confirmar',
    waiting: 'aún no se puede gastar',
    chosen: (amount) => `Elegido: ${amount}`,
    more: 'Mostrar más monedas',
  },
  bump: {
    action: 'Acelerar',
    why: 'Los mineros toman primero las transacciones que más pagan.',
    review: 'Ver el coste',
    replace:
      'El pago se firma de nuevo con más comisión y recibe otro id de transacción. Solo se puede minar uno de los dos.',
    child: 'Una segunda transacción, a ti mismo, paga a los mineros para que tomen las dos.',
    asChild: 'Conservar el id y pagar con una segunda transacción',
    reduced: (amount) => `Este pago lo envía todo, así que el destinatario recibe menos: ${amount}.`,
    now: 'Paga ahora',
    after: 'Pagará',
    extra: 'Comisión adicional',
    confirm: (amount) => `Pagar ${amount} más`,
    change: 'Cambiar la velocidad',
    done: (rate) => `La comisión ha subido a ${rate}.`,
    offline: 'Podrás acelerarla cuando el servidor de la cadena vuelva a responder.',
  },
};
