import type { World } from '../world/world.ts';

/** In either order: neither a broadcast of what the peer has the secret of, nor the secret of what was broadcast. */
export function* nothingRevokedIsBroadcast({ books }: World): Iterable<string> {
  for (const { name, ends } of books.channels) {
    for (const { node, published } of ends) {
      const isRevoked = ends.some((peer) => peer.node !== node && published < peer.revocations);
      if (isRevoked && !node.hasCheated) yield `${node.name} broadcast its revoked commitment ${published} of ${name}.`;
    }
  }
}

/** A replaced device neither dials nor writes, and stops when the server can be reached. The one in use goes on. */
export const oneDeviceIsActive = ({ books }: World): Iterable<string> => books.trespasses.splice(0);
