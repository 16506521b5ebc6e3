import type { World } from '../world/world.ts';
import type { Action } from './action.ts';

function deliver({ links, random, trace }: World) {
  const direction = random.pick(links.flatMap((link) => link.busyDirections()));
  if (!direction) return false;
  trace.act(`a message of ${direction.from.name} reaches ${direction.to.name}`);
  direction.socket.deliverNext();
}

function slowDown({ links, random, trace }: World) {
  const link = random.pick(links.filter(({ isSlow }) => !isSlow));
  if (!link) return false;
  trace.act(`the line ${link.name} becomes slow`);
  link.isSlow = true;
}

function speedUp({ links, random, trace }: World) {
  const link = random.pick(links.filter(({ isSlow }) => isSlow));
  if (!link) return false;
  trace.act(`the line ${link.name} becomes quick`);
  link.isSlow = false;
}

function cut({ links, random, trace }: World) {
  const link = random.pick(links.filter(({ isConnected }) => isConnected));
  if (!link) return false;
  trace.act(`the line ${link.name} is cut`);
  link.cut();
}

/** Time for back-offs and retries, and now and then for pings to go unanswered. */
async function wait(world: World) {
  const seconds = world.random.chance(0.05) ? 60 : world.random.between(1, 6);
  world.trace.act(`${seconds} s pass`);
  await world.wait(1000 * seconds);
}

export const NETWORK: Action[] = [
  { name: 'deliver', weight: 700, perform: deliver },
  { name: 'slow line', weight: 60, perform: slowDown },
  { name: 'quick line', weight: 12, perform: speedUp },
  { name: 'cut', weight: 8, perform: cut },
  { name: 'wait', weight: 35, perform: wait },
];
