import { DEVICE_FEATS } from '../feats.ts';
import type { SimulatedNode } from '../world/simulated-node.ts';
import type { World } from '../world/world.ts';
import type { Action } from './action.ts';
import { crashNode } from './processes.ts';

const isBusy = ({ running }: SimulatedNode) => running.channels().some(({ pendingHtlcs }) => pendingHtlcs.length > 0);

/** Most often in mid-payment. A restored channel cannot go on chain without its peer, so nobody may be absent. */
function nodeToMove({ backedUp: node, nodes, random }: World): SimulatedNode | undefined {
  if (!node?.running || node.backupLine.isBehind || nodes.some(({ absence }) => absence)) return undefined;
  return isBusy(node) || random.chance(0.25) ? node : undefined;
}

function loseDevice(world: World) {
  const node = nodeToMove(world);
  if (!node) return false;
  if (isBusy(node)) world.feats.add(DEVICE_FEATS.lostInMidPayment);
  crashNode(world, node);
  world.trace.note('and the device is lost');
  node.moveTo();
}

/** The first device runs on, and keeps its connections. The second may be one that was replaced earlier. */
async function takeOver(world: World) {
  const { books, random, trace } = world;
  const node = nodeToMove(world);
  if (!node || node.backupLine.isDown) return false;
  const { device, oldDevices, backupLine } = node;
  const returning = random.chance(0.5) ? oldDevices.find(({ process }) => !process) : undefined;
  trace.act(`${returning ? 'an old' : 'a new'} device takes over from that of ${node.name}`);
  if (isBusy(node)) world.feats.add(DEVICE_FEATS.replacedInMidPayment);
  if (returning) oldDevices.splice(oldDevices.indexOf(returning), 1);
  device.hadDeadline = books.incomingHtlcsOf(node).length > 0;
  oldDevices.push(device);
  node.moveTo(returning);
  await node.start();
  // The server does not forget a takeover while the loser of it is around.
  backupLine.snapshots.length = 0;
  if (random.chance(0.5)) await world.settle();
  device.recover();
}

const anOldDevice = ({ backedUp, random }: World, isRunning: boolean) =>
  backedUp?.isRestored && random.pick(backedUp.oldDevices.filter(({ process }) => Boolean(process) === isRunning));

/** None of this is in the books, so the checks object if any of it takes effect. */
function useOldDevice(world: World) {
  const device = anOldDevice(world, true);
  const channel = device && world.random.pick(device.process.node.channels());
  if (!channel) return false;
  const pays = world.random.chance(0.5);
  world.trace.act(`${device.name} ${pays ? 'pays over' : 'force-closes'} ${channel.channelId}`);
  device.call((node) =>
    pays ? node.keysend({ payee: channel.nodeId, amount: 5_000_000n }) : node.forceCloseChannel(channel.channelId),
  );
}

/** Before it has heard of the takeover. It may wake long after. */
function switchOffOldDevice(world: World) {
  const device = anOldDevice(world, true);
  if (!device) return false;
  world.trace.act(`${device.name} is switched off`);
  device.crash(true);
  for (const link of world.linksOf(world.backedUp)) link.cut();
}

async function startOldDevice(world: World) {
  const device = anOldDevice(world, false);
  if (!device) return false;
  world.trace.act(`${device.name} starts`);
  await device.start();
}

async function isAtRest({ books, nodes }: World, node: SimulatedNode): Promise<boolean> {
  if (nodes.some((each) => each.absence || each.hasCheated || isBusy(each))) return false;
  const isOpen = ({ state, shutdown }) => state === 'open' && !shutdown;
  const open = node.running.channels().filter(isOpen).length;
  const own = books.channels.filter(({ ends }) => ends.some((end) => end.node === node));
  if (open === 0 || open < own.length) return false;
  const histories = await Promise.all(nodes.map(({ running }) => running.listPayments({ limit: 1000 })));
  return !histories.some(({ items }) => items.some(({ status }) => status === 'pending'));
}

/** The worst of both: the device is lost, and the server has an old state, perhaps one from the midst of a payment. */
async function restoreOldBackup(world: World) {
  const { backedUp: node, books, random, trace } = world;
  if (!node?.running || node.lostHistory || node.oldDevices.length > 0) return false;
  const snapshot = random.pick(node.backupLine.snapshots.slice(0, -1));
  if (!snapshot || world.nodes.some(({ absence, hasCheated }) => absence || hasCheated)) return false;
  trace.act('faults end');
  await world.recover();
  if (!(await isAtRest(world, node))) return;
  node.lostHistory = (await node.running.listPayments({ limit: 1000 })).items;
  world.feats.add(DEVICE_FEATS.restoredOldBackup);
  books.closeAccountsOf(node);
  crashNode(world, node);
  trace.note('and the device is lost, and the backup server is rolled back');
  node.backupLine.rollBack(snapshot);
  node.backupLine.snapshots.length = 0;
  node.moveTo();
}

export const DEVICES: Action[] = [
  { name: 'lose a device', weight: 8, perform: loseDevice },
  { name: 'take over', weight: 7, perform: takeOver },
  { name: 'use an old device', weight: 120, perform: useOldDevice },
  { name: 'switch off an old device', weight: 40, perform: switchOffOldDevice },
  { name: 'start an old device', weight: 6, perform: startOldDevice },
  { name: 'restore an old backup', weight: 5, perform: restoreOldBackup },
];
