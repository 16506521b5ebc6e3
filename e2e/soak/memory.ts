import { getHeapSpaceStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { settle } from '../../test/memory-sockets.ts';

setFlagsFromString('--expose-gc');
const collect: () => void = runInNewContext('gc');

/** The bytes that are still reachable, in the heap and in array buffers. Machine code comes and goes, and is left out. */
export async function liveBytes(): Promise<number> {
  collect();
  // Array buffers and native objects are freed only after the collection that found them dead.
  await settle();
  collect();
  const data = getHeapSpaceStatistics().filter(({ space_name }) => !space_name.startsWith('code'));
  return data.reduce((sum, { space_used_size }) => sum + space_used_size, process.memoryUsage().arrayBuffers);
}
