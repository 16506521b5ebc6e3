import { transferHandlers } from 'comlink';
import { type ErrorCode, LeydenError, messageOf, present } from '../../values/errors.ts';

interface CarriedError {
  readonly code?: ErrorCode;
  readonly message: string;
}

/** Comlink keeps only an error's message. Call this on both sides, and a `LeydenError` arrives as one. */
export function carryErrorCodes(): void {
  transferHandlers.set('throw', {
    canHandle: present(transferHandlers.get('throw'), "Comlink's handler of errors").canHandle,
    serialize({ value }: { value: unknown }): [CarriedError, Transferable[]] {
      return [{ code: value instanceof LeydenError ? value.code : undefined, message: messageOf(value) }, []];
    },
    deserialize({ code, message }: CarriedError) {
      throw code ? new LeydenError(code, message) : new Error(message);
    },
  });
}
