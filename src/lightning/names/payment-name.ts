/** BIP 353: where a user's payment instructions are kept, and which record holds them. */
import { concatBytes, toUtf8 } from '../../values/bytes.ts';
import { hasCode, LeydenError } from '../../values/errors.ts';
import { decode } from '../../wire/codec.ts';
import { type DnsName, parseName } from './dns-name.ts';
import { txt } from './records.ts';

/**
 * The owner of the record for `user@domain`, or nothing if the DNS cannot hold one: it is too long, has a port, or is
 * an onion service. Throws `invalidArgument` for other text. Only ASCII is taken, since other letters can pass for it.
 */
export function recordNameOf(name: string): DnsName | undefined {
  const [, user, domain] = /^₿?([!-?A-~]+)@([!-?A-~]+?)\.?$/.exec(name) ?? [];
  if (!user || !domain) {
    throw new LeydenError('invalidArgument', 'Write the name as user@domain, in ASCII or its xn-- form.');
  }
  return /:|\.onion$/i.test(domain) ? undefined : parseName(`${user}.user._bitcoin-payment.${domain}.`);
}

/** A damaged record is not skipped: it may be the payment record, and having none permits trying a Lightning address. */
function textOf(data: Uint8Array): string {
  try {
    return toUtf8(concatBytes(...decode(txt, data)));
  } catch (cause) {
    if (!hasCode(cause, 'malformed')) throw cause;
    throw new LeydenError('invalidProof', 'This name has a damaged record. Ask its owner to publish it again.', {
      cause,
    });
  }
}

/** The `bitcoin:` URI among the data of a name's TXT records. Throws `invalidProof` for several, or a damaged record. */
export function paymentUriIn(texts: readonly Uint8Array[]): string | undefined {
  const uris = texts.map(textOf).filter((text) => /^bitcoin:/i.test(text));
  if (uris.length > 1) {
    throw new LeydenError('invalidProof', 'This name has several payment records. Ask its owner to keep only one.');
  }
  return uris[0];
}
