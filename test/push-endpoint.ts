/** A push service on loopback and its one subscribed browser. Messages are decrypted by `http_ece`, not by us. */
import { createECDH, createPublicKey, randomBytes, verify } from 'node:crypto';
import ece from 'http_ece';
import { listenHttp } from '../src/server/http-server.ts';

const fromBase64 = (text: string) => Buffer.from(text, 'base64url');

/** RFC 8292, section 4.2. The claims and the key, if the token is signed by that key. */
function vapidOf(authorization: string) {
  const [, header, claims, signature, key] = /^vapid t=([\w-]+)\.([\w-]+)\.([\w-]+), k=([\w-]+)$/.exec(authorization);
  const [x, y] = [1, 33].map((at) => fromBase64(key).toString('base64url', at, at + 32));
  const signer = createPublicKey({ format: 'jwk', key: { kty: 'EC', crv: 'P-256', x, y } });
  const signed = Buffer.from(`${header}.${claims}`);
  const isSigned = verify('sha256', signed, { key: signer, dsaEncoding: 'ieee-p1363' }, fromBase64(signature));
  if (!isSigned || JSON.parse(fromBase64(header).toString()).alg !== 'ES256') return undefined;
  return { key, ...JSON.parse(fromBase64(claims).toString()) };
}

export async function startPushEndpoint() {
  const browserKey = createECDH('prime256v1');
  const keys = { p256dh: browserKey.generateKeys('base64url'), auth: randomBytes(16).toString('base64url') };
  const received = [];
  const reply = { status: 201, headers: {} };
  const server = await listenHttp({ host: '127.0.0.1', port: 0 }, async (request) => {
    const headers = Object.fromEntries(request.headers);
    const body = Buffer.from(await request.arrayBuffer());
    const version = headers['content-encoding'];
    const text = ece.decrypt(body, { version, privateKey: browserKey, authSecret: keys.auth }).toString();
    received.push({ text, headers, size: body.length, vapid: vapidOf(headers.authorization) });
    return new Response(null, reply);
  });
  const origin = `http://127.0.0.1:${server.port}`;
  return {
    origin,
    subscription: { endpoint: `${origin}/send/a-browser`, keys },
    received,
    reasons: () => received.map(({ text }) => JSON.parse(text).reason),
    /** Change it to change the answer. */
    reply,
    close: () => server.close(),
  };
}
