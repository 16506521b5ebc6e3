import type { Catalogue } from '../en/index.ts';

export const lock: Catalogue['lock'] = {
  title: 'Bloqueo',
  kinds: {
    none: 'Sin bloqueo',
    password: 'Bloqueo con contraseña',
    passkey: 'Bloqueo con llave de acceso',
  },
  password: {
    label: 'Contraseña',
    present: 'Contraseña actual',
    next: 'Contraseña nueva',
    again: 'Repite la contraseña nueva',
    advice: 'Al menos 8 caracteres. Cuatro o cinco palabras al azar son mucho más difíciles de adivinar.',
    show: 'Mostrar lo escrito',
    missing: 'Escribe primero tu contraseña.',
    differ: 'Las dos contraseñas nuevas no coinciden. Escríbelas otra vez.',
    wrong: 'Esa no es la contraseña de esta cartera. Inténtalo otra vez.',
    unlock: 'Desbloquear',
    lost: 'Olvidé mi contraseña',
  },
  passkey: {
    unlock: 'Desbloquear con tu llave de acceso',
    lost: 'Perdí mi llave de acceso',
    wrong: 'Esa llave de acceso no abre esta cartera. Usa la frase de recuperación.',
    declined: 'La llave de acceso se canceló o no está en este dispositivo. No ha cambiado nada.',
    unfit:
      'Este navegador o esta llave de acceso no puede cifrar una cartera. No ha cambiado nada. Una contraseña funciona en todas partes.',
  },
  unlock: {
    title: 'Leyden está bloqueado',
    running: 'La cartera sigue funcionando. Recibe pagos y protege tu dinero.',
    stopped: 'Hasta que la desbloquees, la cartera no puede recibir pagos ni proteger tus canales.',
    withPhrase: 'Desbloquea con tu frase',
    withPhraseWhat: 'Esto quita el bloqueo y podrás poner uno nuevo. Tu dinero y tu historial quedan como están.',
    withNeither:
      'Sin la frase, nadie puede abrir esta cartera. Borrar los datos de este sitio la elimina para siempre, junto con las demás carteras de aquí.',
  },
  settings: {
    withoutLock: 'Cualquiera que use este navegador puede gastar tu dinero y ver tu frase.',
    withLock: 'Se pide al abrir Leyden, tras un tiempo sin uso y para mostrar tu frase.',
    changed: 'Se cambió el bloqueo.',
    lockNow: 'Bloquear ahora',
    autoLock: 'Bloqueo automático',
    after: (span) => `Tras ${span} sin uso`,
    whenClosed: 'Solo al cerrar',
    phraseFirst:
      'Primero anota tu frase de recuperación y comprueba tu copia. Si olvidas la contraseña, es la única forma de volver a entrar.',
    changePassword: 'Cambiar la contraseña',
    choose: {
      password: 'Poner una contraseña',
      passkey: 'Usar una llave de acceso',
      none: 'Quitar el bloqueo',
    },
    about: {
      password: 'Cifra tu frase de recuperación en este dispositivo. Si la olvidas, la frase te deja volver a entrar.',
      passkey:
        'Desbloquea con tu huella, tu cara o el PIN del dispositivo. Te lo pedirá dos veces: para crear la llave y para probarla. Si la pierdes, la frase te deja volver a entrar.',
      none: 'Cualquiera que use este navegador podrá gastar tu dinero.',
    },
    confirm: {
      password: 'Guardar la contraseña',
      passkey: 'Crear la llave de acceso',
      none: 'Quitarlo',
    },
    limits: {
      title: 'Qué hace el bloqueo',
      running:
        'Mientras Leyden siga abierto, una cartera bloqueada sigue recibiendo, protege tus canales y atiende a las apps conectadas.',
      stopped: 'Tras cerrar o recargar Leyden, no hace nada de eso hasta que la desbloquees.',
      history: 'Cifra tu frase, no tu historial. Quien copie los archivos de este navegador puede leer tus pagos.',
    },
  },
  phrase: {
    title: 'Frase de recuperación',
    what: 'Anota estas palabras en papel, en orden. Recuperan tus monedas en cadena en cualquier cartera de Bitcoin.',
    withoutBackup: 'Con la copia de seguridad desactivada, tus canales no pueden continuar a partir de ellas.',
    withBackup: 'En Leyden también recuperan tus canales y tu historial desde el servidor de copias.',
    caution: 'Quien las vea puede llevarse tu dinero. Comprueba que nadie mira.',
    show: 'Mostrar las palabras',
    hide: 'Ocultar las palabras',
    checkMine: 'Comprobar mi copia',
    check: {
      title: 'Comprueba tu copia',
      label: 'Las palabras que anotaste',
      hint: 'Escríbelas desde tu papel, en orden, como harías en un dispositivo nuevo.',
      submit: 'Comprobar',
      right: 'Tu copia es correcta. Guárdala en un lugar seguro, lejos de este dispositivo.',
      addLock: 'Añadir un bloqueo',
    },
    prompt: {
      title: 'Anota tu frase',
      why: 'Sin ella, si pierdes este dispositivo pierdes tu dinero',
      go: 'Anotarla',
    },
  },
  delete: {
    title: 'Eliminar esta cartera',
    note: 'Quitarla de este navegador',
    what: 'Esto quita su frase, sus canales y su historial de este navegador. Las carteras de otras redes y las copias de seguridad se conservan.',
    holds: (amount) => `Contiene ${amount}.`,
    mayHold: 'Tiene un canal o aún no está al día con la cadena, así que puede contener dinero.',
    channelsBackedUp: 'Sus canales tienen copia de seguridad, pero no podrá protegerlos hasta que la restaures.',
    channelsAtRisk: 'Sus canales no tienen una copia al día, así que podrías perder todo lo que contienen.',
    closeFirst: 'Cerrar primero los canales',
    inFlight: 'Hay un pago en curso. La cartera no se puede eliminar hasta que termine.',
    phraseWhy: 'Escríbela desde tu papel, para demostrar que puedes recuperar esta cartera.',
    phraseFirst: 'Escribe primero la frase de recuperación.',
    accept: 'Entiendo que solo la frase puede recuperarla',
    tickFirst: 'Marca primero la casilla.',
    confirm: 'Eliminar la cartera',
  },
};
