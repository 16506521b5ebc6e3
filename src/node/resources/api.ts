import type { ChannelResources } from '../../lightning/resources/resource-manager.ts';

export type { ChannelResources };

export interface ResourcesApi {
  /**
   * Reputation, revenue and bucket use, as they are now, of each open channel that a forward has come by or was meant
   * for. Empty if the setting `resourceMode` is `off`, or the node does not forward.
   */
  channelResources(): ChannelResources[];
}
