import { DISK_FAILURE } from '../world/disk.ts';
import type { World } from '../world/world.ts';

/** The only error that a node may report is the one that the simulator gave it. */
export function* noErrors({ books }: World): Iterable<string> {
  for (const { node, message } of books.errors.splice(0)) {
    if (message.startsWith('Internal') || !message.endsWith(DISK_FAILURE)) yield `${node.name}: ${message}`;
  }
}
