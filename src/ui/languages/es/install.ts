import type { Catalogue } from '../en/index.ts';

export const install: Catalogue['install'] = {
  title: 'Esta app',
  note: 'Instalar, actualizar o guardar un registro',
  installing: {
    title: 'Instalar',
    story: 'Una vez instalada, Leyden tiene su propio icono y su propia ventana.',
    byMenu: 'Busca «Instalar» o «Añadir a pantalla de inicio» en el menú del navegador.',
    install: 'Instalar Leyden',
    done: 'Leyden está instalada.',
    iosSteps: [
      'Toca Compartir en la barra del navegador.',
      'Elige «Añadir a pantalla de inicio».',
      'Abre Leyden desde su nuevo icono.',
    ],
    iosStorage:
      'En un iPhone o iPad, la app instalada empieza vacía. Para trasladar esta cartera, comprueba que su copia de seguridad está activada y restáurala allí con tu frase de recuperación.',
  },
  links: {
    title: 'Enlaces de pago',
    story: 'Un enlace solo te muestra el pago. No se paga nada hasta que confirmes.',
    open: (scheme) => `Abrir aquí los enlaces ${scheme}`,
  },
  update: {
    version: (version) => `Versión ${version}`,
    check: 'Buscar una actualización',
    latest: 'Esta es la última versión.',
    notChecked:
      'No se pudo obtener ninguna actualización y nada ha cambiado. Comprueba la conexión e inténtalo de nuevo.',
    ready: 'Hay una actualización',
    restarts: 'Leyden se reinicia para usarla.',
    waits: 'Leyden se reiniciará en cuanto no haya ningún pago en curso.',
    accept: 'Actualizar',
  },
  log: {
    title: 'Informar de un problema',
    story:
      'El registro cuenta qué ha fallado desde que abriste Leyden. Nombra tu navegador y tus servidores, pero no contiene frases, claves, direcciones ni facturas.',
    save: 'Guardar el registro',
  },
  starting: 'Abriendo tu cartera…',
  otherNetwork: 'Elegir otra red',
  useHere: 'Usarla aquí',
  elsewhere: {
    openFirst: {
      title: 'Esta cartera está abierta en otra pestaña',
      story:
        'Funciona en una sola pestaña a la vez, para proteger sus canales. Si la usas aquí, la otra pestaña se detiene.',
    },
    tookOver: {
      title: 'La cartera pasó a otra pestaña',
      story: 'Aquí se ha detenido y todo está guardado. Puedes cerrar esta pestaña.',
    },
    silent: {
      title: 'Otra pestaña tiene la cartera y no responde',
      story: 'Ve a esa pestaña para despertarla, o ciérrala. En cuanto la suelte, la cartera se abrirá aquí sola.',
    },
  },
  reset: {
    title: 'El entorno de pruebas se reinició',
    story:
      'El dinero de prueba y los canales de esta cartera estaban en una red que ya no existe. Empezar de cero los borra junto con el historial, y conserva la frase de recuperación.',
    startAfresh: 'Empezar de cero',
    checkAgain: 'Volver a comprobar',
    toKeep: 'Para conservarlos, inicia el entorno de pruebas con su directorio de datos anterior y vuelve a comprobar.',
  },
  broken: {
    title: 'Leyden no se pudo abrir',
    story: 'No se ha borrado nada. No borres los datos de este sitio: ahí se guarda tu cartera.',
    fetchAgain: 'Volver a descargar la app',
    hostAway: 'No se puede acceder al sitio, así que la app queda como estaba. Comprueba la conexión.',
  },
  faults: {
    framed: 'Leyden no funciona dentro de otra página. Ábrelo en su propia pestaña.',
    insecure: 'Los navegadores solo protegen las claves en una página segura. Abre Leyden por HTTPS o en localhost.',
    noStorage:
      'Este navegador no deja a Leyden guardar una cartera (IndexedDB). Permite que este sitio guarde datos o sal de la navegación privada.',
    oldBrowser:
      'A este navegador le faltan Web Workers, Web Locks o Web Crypto. Actualízalo o usa una versión actual de Chrome, Firefox o Safari.',
    notLoaded: 'No se pudo cargar la cartera. Comprueba la conexión e inténtalo de nuevo.',
    keepsStopping:
      'La cartera se detiene una y otra vez. Puede que falte memoria: cierra otras pestañas y apps e inténtalo de nuevo.',
  },
  push: {
    title: 'Notificaciones',
    story:
      'Una cartera cerrada no puede recibir pagos. Tu proveedor puede retener uno un momento y enviarte una notificación para que abras Leyden a tiempo. Nunca muestra un importe.',
    unable:
      'Este navegador no puede mostrar notificaciones. En un iPhone, añade Leyden a la pantalla de inicio y ábrela desde allí.',
    areOn: 'Activadas en este navegador',
    turnOn: 'Activar las notificaciones',
    turnOff: 'Desactivar',
    notSent: 'Este sitio no envía notificaciones. Mantén Leyden abierta para recibir pagos.',
    providerFirst: 'Elige primero un proveedor',
    notAllowed: 'Las notificaciones no están permitidas. Permítelas en los ajustes del navegador para este sitio.',
    notInstalled: 'La app aún no está instalada en este navegador. Recarga e inténtalo de nuevo.',
    serviceFailed: (cause) =>
      `Falló el servicio push de este navegador (${cause}). Las ventanas privadas no suelen tenerlo.`,
  },
};
