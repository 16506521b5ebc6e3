import { LeydenError } from '../../values/errors.ts';

/** Lightning's port and those of further nodes on one machine; then the customary ones of the test networks. */
export const DEFAULT_PEER_PORTS = '9735-9745,19735,39735,49735';

/** Reads a list like `9735,9800-9810` as a test of a port. Throws `invalidArgument`. */
export function parsePorts(list: string): (port: number) => boolean {
  const ranges = list.split(',').map((item) => {
    const [, from, to = from] = /^\s*(\d+)(?:-(\d+))?\s*$/.exec(item) ?? [];
    const [first, last] = [Number(from), Number(to)];
    if (!(first >= 1 && first <= last && last <= 65_535)) {
      throw new LeydenError('invalidArgument', `"${item}" is not a port from 1 to 65535, or a range like 9735-9745.`);
    }
    return { first, last };
  });
  return (port) => ranges.some(({ first, last }) => port >= first && port <= last);
}
