import type { NodeOptions } from '../../node/api.ts';
import type { NodeId } from '../../values/ids.ts';

/** Lets `approve` refuse any channel. Of those that it accepts, the chosen provider's are used before they confirm. */
export function trustingProvider(
  provider: () => NodeId | undefined,
  approve: NodeOptions['approveChannel'],
): NodeOptions['approveChannel'] {
  return async (request) => {
    const answer = approve ? await approve(request) : true;
    return answer && request.nodeId === provider() ? 'zeroConf' : answer;
  };
}
