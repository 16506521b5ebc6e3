import { takeWebLock } from '../storage/web-lock.ts';

/** After a reload the old worker lets go within moments. Only after this long do we ask who has the lock. */
const RELOAD_GRACE_MS = 400;
/** A tab that is running answers at once. One that is silent for this long is frozen, or slow to die. */
const ANSWER_TIMEOUT_MS = 2500;

type Signal = 'whoHoldsIt' | 'iHoldIt' | 'handItOver';

export interface LockRequest {
  /** Asks the tab that has the lock to give it up. */
  readonly takeOver: boolean;
  /** The holder does not answer. The request stays in the queue, and succeeds when that tab wakes or is closed. */
  onHolderSilent(): void;
  /** Another tab wants the lock. Stop writing, then release it. */
  onHandOverRequest(): void;
}

/**
 * Makes this tab the only writer, with a Web Lock. Resolves to the function that releases it, or to `undefined` if
 * another tab answers that it has the lock and `takeOver` is not set.
 *
 * The lock is never stolen. A frozen tab would learn of the theft only after it woke, perhaps in the middle of a
 * commit, and two writers of one channel can lose it.
 */
export async function acquireWriterLock(name: string, request: LockRequest): Promise<(() => void) | undefined> {
  const tabs = new BroadcastChannel(name);
  const tell = (signal: Signal) => tabs.postMessage(signal);
  const onSignal = (listener: (signal: Signal) => void) => {
    tabs.onmessage = ({ data }: MessageEvent<Signal>) => listener(data);
  };

  const queue = new AbortController();
  const ask = () => tell(request.takeOver ? 'handItOver' : 'whoHoldsIt');
  // Repeated, because the lock may pass to a third tab while we wait.
  const asking = setInterval(ask, RELOAD_GRACE_MS);
  const silence = setTimeout(request.onHolderSilent, RELOAD_GRACE_MS + ANSWER_TIMEOUT_MS);
  onSignal((signal) => {
    if (signal === 'iHoldIt' && !request.takeOver) queue.abort();
  });
  if (request.takeOver) ask();

  let release: (() => void) | undefined;
  try {
    release = await takeWebLock(name, queue.signal);
  } finally {
    clearInterval(asking);
    clearTimeout(silence);
    if (!release) tabs.close();
  }
  if (!release) return undefined;
  onSignal((signal) => {
    if (signal === 'whoHoldsIt') tell('iHoldIt');
    if (signal === 'handItOver') request.onHandOverRequest();
  });
  return () => {
    tabs.close();
    release();
  };
}
