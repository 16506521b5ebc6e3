import type { Sentences } from '../wallet-sentences.ts';

export const sentences: Sentences = {
  // Pasted text
  notARequest:
    'Esto no es algo que se pueda pagar. Pega una factura, una oferta, un nombre o una dirección, y comprueba que esté entera.',
  emptyRequest: 'La solicitud está vacía. Pega una factura Lightning o una dirección Bitcoin.',
  webPage:
    'Esto es un enlace a una página web, no una solicitud de pago. Ábrelo y copia allí la factura o la dirección.',
  textAround: 'Hay más texto junto a la solicitud, o más de una. Copia solo la que quieras pagar.',
  invoiceMistyped: 'A esta factura le falta un carácter o tiene uno mal escrito.',
  invoiceCut: 'Esta factura está incompleta.',
  copyInvoice: 'Cópiala de nuevo o pide otra al destinatario.',
  addressMistyped: 'A esta dirección le falta un carácter o tiene uno mal escrito.',
  addressCut: 'Esta dirección está incompleta.',
  addressDots: 'Esta dirección está abreviada con puntos.',
  copyAddress: 'Cópiala de nuevo o pide otra al destinatario.',
  invoiceNetwork: 'Esta factura es de otra red, {1}, y esta cartera está en {2}. Pide una factura de {2}.',
  addressNetwork: 'Esta dirección es de otra red, {1}, y esta cartera está en {2}. Pide una dirección de {2}.',
  invoiceExpired: 'Esta factura ha caducado. Pide otra al destinatario.',
  nodeAddress: 'Esta es la dirección de un nodo. No se puede pagar, pero puedes abrir un canal con él.',
  unknownName: '{1} no conoce este nombre o código. Revisa cómo está escrito.',

  // Paying
  alreadyPaid: 'Ya has pagado esta factura.',
  underWay: 'Ya hay un pago de esta factura en curso. Espera su resultado.',
  ownInvoice: 'Esta cartera no puede pagarse a sí misma. Da la factura a quien deba pagarte.',
  staleReview: 'Esta revisión ha caducado. Mira la actividad y revisa el pago de nuevo.',
  tooLittle: 'Este pago necesita {1} sat, y ahora puedes enviar como mucho {2} sat a este destinatario.',
  tooLittleWithFee:
    'Este pago necesita {1} sat con su comisión, y ahora puedes enviar como mucho {2} sat a este destinatario.',
  payLess: 'Paga menos o añade fondos a un canal.',
  channelsShort:
    'Esto requiere {1} sat, y tus canales pueden enviar ahora {2} sat. Añade fondos a un canal o espera a que su par se conecte.',
  noChannel: 'No tienes ningún canal listo para enviar. Abre uno, o espera a que el tuyo se confirme o se reconecte.',
  noRoute:
    'No se conoce ningún camino hasta el destinatario. Pide una factura con pistas de ruta o abre un canal con él.',
  routesFailed: 'Han fallado todos los caminos conocidos. Prueba más tarde o pide otra factura.',
  routesSmall:
    'Los canales hasta el destinatario son demasiado pequeños para {1} sat. Paga en partes o abre un canal con él.',
  routeDear:
    'El camino más barato cuesta {1} sat, más que el límite de {2} sat. Permite una comisión mayor o pide otra factura.',
  amountRange: 'Elige un importe de {1} a {2} sat.',
  notOnchainEither: 'Tampoco se puede pagar en cadena.',
  tooLittleForAll: 'Queda demasiado poco para apartar la comisión. Escribe un importe.',

  // On chain
  onchainShort: 'Faltan {1} sat de saldo en cadena, comisión incluida.',
  reserveStays: 'Se reservan {1} sat para las comisiones de cerrar canales.',
  frozen: '{1} sat están congelados.',
  bumpFrozen: 'Eso gastaría una moneda congelada. Descongélala primero.',
  onceConfirmed: 'Podrás gastar {1} sat más cuando se confirmen.',
  addFunds: 'Añade fondos o baja el importe.',
  pickedShort: 'A las monedas elegidas les faltan {1} sat, comisión incluida. Elige más.',
  dust: 'Lo mínimo que se puede enviar a esta dirección es {1} sat.',
  coinsChanged: 'Las monedas de este pago han cambiado desde su revisión. Revísalo de nuevo.',
  noEstimate: 'El servidor no tiene ahora una estimación de comisiones. Elige una tarifa o prueba más tarde.',
  paysAlready: 'Esta transacción ya paga eso. Elige una tarifa más alta.',
  minedAlready: 'Esta transacción ya se ha minado.',
  doubleSpent: 'Otra transacción gastó las mismas monedas, así que esta nunca se confirmará.',

  // Receiving
  providerRange: 'El proveedor abre un canal para pagos de {1} a {2} sat. Pide un importe en ese rango.',
  providerSizes: 'El proveedor vende canales de {1} a {2} sat. Elige un tamaño en ese rango.',
  providerEmpty: 'El proveedor no tiene ahora ningún canal que ofrecer. Prueba más tarde.',
  noProvider: 'Esta cartera no tiene proveedor de liquidez. Elige uno primero.',
  notAProvider: 'Ese nodo no ofrece canales al instante (LSPS2). Elige otro.',
  priceRose: 'Un canal nuevo cuesta más de lo acordado. Mira su precio otra vez.',
  offerNeedsChannel: 'Una oferta reutilizable necesita un canal en uso. Abre uno o espera a que su par se conecte.',

  // Connections
  cannotConnect: 'No se pudo conectar con {1}. Comprueba la dirección y tu red.',
  connectTimeout: '{1} no respondió en {2} segundos. Comprueba la dirección y tu red.',
  hungUp: 'El otro lado cerró la conexión.',
  connectionBroke: 'Se cortó la conexión.',
  peerSilent: 'El par dejó de responder.',
  chainEnded: 'Se cortó la conexión con el servidor Electrum.',
  chainSlow: 'El servidor Electrum no respondió a tiempo.',
  chainAway: 'El servidor Electrum no está conectado.',
  notCaughtUp: 'La cartera aún no está al día con la cadena. Comprueba su servidor y vuelve a intentarlo.',
  needsGateway: 'Un navegador necesita una pasarela para llegar a un nodo en host:puerto. Indica una en Ajustes, Red.',
  badNodeId: 'Un id de nodo son 66 caracteres hexadecimales que empiezan por 02 o 03. Cópialo de nuevo.',
  relaySilent: 'El relé no responde.',
  relayLost: 'Se perdió el relé.',
  sandboxAway: 'El entorno de pruebas no responde. Comprueba que esté en marcha y vuelve a intentarlo.',
  siteAway: 'Este sitio no responde, así que no se conocen sus servidores. Recarga para preguntar otra vez.',
  noPrice: '{1} no dio ningún precio en {2}. Elige otra moneda u otra fuente.',

  // Backup and storage
  backupPauses: 'Los pagos Lightning están en pausa hasta que se puedan copiar.',
  backupAway: 'No se pudo llegar al servidor de copias {1}. Comprueba su dirección y tu red.',
  backupSlow: 'El servidor de copias {1} tardó demasiado. Prueba más tarde.',
  backupBusy: 'El servidor de copias {1} está averiado u ocupado ({2}). Prueba más tarde.',
  backupUnreadable: 'La copia del servidor no se puede leer. Sobrescríbela o desactiva las copias.',
  backupApart:
    'El servidor tiene una copia de esta frase que no corresponde a estos canales. Asegúrate de que ningún otro dispositivo la usa; luego sobrescríbela o desactiva las copias.',
  notABackup: 'Eso no es un archivo de copia de Leyden. Elige el que exportó la cartera.',
  foreignBackup: 'Este archivo es de otra frase de recuperación o está dañado. Revisa ambos.',
  storageFull: 'El navegador no tiene espacio. Libera espacio en este dispositivo, sin borrar los datos de este sitio.',

  // The phrase and the lock
  notAWord: 'La palabra {1}, {2}, no es de recuperación. ¿Quisiste decir {3}?',
  wordCount: 'Una frase de recuperación tiene 12, 15, 18, 21 o 24 palabras, y esta tiene {1}.',
  badChecksum: 'Estas palabras no forman una frase de recuperación. Revisa cada palabra y su orden.',
  otherPhrase: 'Esa es la frase de otra cartera.',
  writeAgain: 'Vuelve a anotar la de esta.',
  wrongPassword: 'Esa no es la contraseña de esta cartera. Vuelve a intentarlo o usa la frase de recuperación.',
  wrongPasskey: 'Esa no es la llave de acceso de esta cartera. Vuelve a intentarlo o usa la frase de recuperación.',
  shortPassword: 'Una contraseña necesita al menos {1} caracteres.',
  inFlight: 'Hay un pago en curso. Espera a que termine.',
  mayHoldMoney: 'Esta cartera puede tener dinero. Para borrarla, escribe su frase de recuperación.',

  // Contacts and labels
  contactName: 'Da al contacto un nombre de hasta {1} caracteres.',
  contactTaken: 'Ya tienes un contacto llamado {1}. Elige otro nombre.',
  notReusable: 'Esto no se puede pagar varias veces. Pide una dirección Lightning o una oferta reutilizable.',
  notUtf8: 'Este archivo no es texto UTF-8. Guárdalo como UTF-8 o expórtalo de nuevo desde la otra cartera.',
  noLabels: 'Este archivo no tiene etiquetas BIP 329: un objeto JSON por línea, con "type" y "ref".',

  // Why a channel closed
  agreedClose: 'Ambas partes acordaron cerrarlo.',
  closedByAgreement: 'El canal se cerró de común acuerdo.',
  closedWithoutUs:
    'El canal se cerró con una transacción que esta copia de la cartera nunca aceptó. Si no lo hizo otra copia, sus claves se han filtrado y puede haberse perdido dinero.',
  forcedByUser: 'Forzaste el cierre del canal.',
  closedByPeer: 'El par cerró el canal en cadena.',
  peerCheated: 'El par publicó un estado revocado, y por eso pierde todo el canal.',
  oldCopy: 'Esta cartera tiene una copia antigua del canal, así que se pidió al par que lo cerrara.',
  sentExpired: 'Un pago enviado caducó en el bloque {1}, y el par no lo devolvió.',
  receivedExpires: 'Un pago para ti caducaba en el bloque {1}, y el par no lo liquidó.',
};
