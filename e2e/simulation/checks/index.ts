import type { World } from '../world/world.ts';
import { coinsAreHome } from './coins.ts';
import { nothingRevokedIsBroadcast, oneDeviceIsActive } from './devices.ts';
import { forceClosesHaveCause } from './force-closes.ts';
import { cheatsLose } from './justice.ts';
import { noErrors } from './logs.ts';
import type { Outcome } from './outcome.ts';
import { nothingIsOfferedTwice, paymentsAreResolved } from './payments.ts';
import { honestNodesKeepTheirMoney } from './wealth.ts';

/** A check yields a sentence for each violation. To add one, write it in this folder and list it here. */
type Checks<Subject> = Record<string, (subject: Subject) => Iterable<string>>;

/** Run whenever the nodes have come to rest. */
export const CONSTANT_CHECKS: Checks<World> = {
  'no internal error': noErrors,
  'no needless force-close': forceClosesHaveCause,
  'no revoked broadcast by an honest node': nothingRevokedIsBroadcast,
  'one active device': oneDeviceIsActive,
  'nothing is offered twice': nothingIsOfferedTwice,
};

/** Run once every channel is closed and resolved. */
export const FINAL_CHECKS: Checks<Outcome> = {
  'every satoshi is accounted for': coinsAreHome,
  'an honest node loses only fees and dust': honestNodesKeepTheirMoney,
  'a cheat loses the channel': cheatsLose,
  'each payment ends, once': paymentsAreResolved,
};
