/** Passkeys, used not to sign in but for the secret that their PRF extension derives. No server takes part. */
import type { Secret } from '../../wallet/app-api.ts';
import { t } from '../languages/words.ts';
import { Refusal } from '../text/problem-text.ts';

/** The secret depends on this: never change it. */
const PRF_INPUT = new TextEncoder().encode('leyden/vault/passkey');
/** ES256, EdDSA and RS256. The signature is never used, so any will do. */
const ALGORITHMS = [-7, -8, -257];

const random = () => crypto.getRandomValues(new Uint8Array(32));
const unfit = () => new Refusal('unsupportedRequest', t.lock.passkey.unfit);

export const hasPasskeys = (): boolean => 'PublicKeyCredential' in window;

async function answerTo(request: Promise<Credential | null>): Promise<PublicKeyCredential> {
  const credential = await request.catch((cause: unknown) => {
    // Browsers do not tell a cancelled prompt from a passkey that is missing.
    const isDeclined = cause instanceof DOMException && cause.name === 'NotAllowedError';
    throw isDeclined ? new Refusal('forbidden', t.lock.passkey.declined, { cause }) : unfit();
  });
  if (!(credential instanceof PublicKeyCredential)) throw unfit();
  return credential;
}

export async function askPasskey(credentialId: Uint8Array): Promise<Secret> {
  if (!hasPasskeys()) throw unfit();
  const publicKey: PublicKeyCredentialRequestOptions = {
    challenge: random(),
    allowCredentials: [{ type: 'public-key', id: credentialId.slice() }],
    userVerification: 'required',
    extensions: { prf: { eval: { first: PRF_INPUT } } },
  };
  const credential = await answerTo(navigator.credentials.get({ publicKey }));
  const output = credential.getClientExtensionResults().prf?.results?.first;
  if (!output) throw unfit();
  return { kind: 'passkey', credentialId, secret: new Uint8Array(output as ArrayBuffer) };
}

/** `name` is what the user's passkey manager lists it as. */
export async function createPasskey(name: string): Promise<Secret> {
  const publicKey: PublicKeyCredentialCreationOptions = {
    challenge: random(),
    rp: { name: 'Leyden' },
    // An id that was used before would overwrite that passkey, which may be what locks a wallet.
    user: { id: random(), name, displayName: name },
    pubKeyCredParams: ALGORITHMS.map((alg) => ({ type: 'public-key', alg })),
    authenticatorSelection: { residentKey: 'preferred', userVerification: 'required' },
    extensions: { prf: {} },
  };
  const { rawId } = await answerTo(navigator.credentials.create({ publicKey }));
  // Asked for just as an unlock will, so that a passkey which cannot do that never becomes the lock.
  return askPasskey(new Uint8Array(rawId));
}
