import type { SimulatedNode } from '../world/simulated-node.ts';
import type { World } from '../world/world.ts';
import type { Action } from './action.ts';

export function crashNode({ random, trace, tally }: World, node: SimulatedNode): void {
  const lands = random.chance(0.5);
  trace.act(`${node.name} crashes${node.disk.isBusy ? `, and its commit ${lands ? 'lands' : 'is lost'}` : ''}`);
  node.crash(lands);
  tally.crashes++;
}

/** Most often in the middle of something. */
function crash(world: World) {
  const { runningNodes, random } = world;
  const busy = runningNodes.filter(({ disk, process }) => disk.isBusy || process.watch.isSlow);
  const node = random.pick(random.chance(0.6) ? busy : runningNodes);
  if (!node) return false;
  crashNode(world, node);
}

async function restart({ nodes, random, trace }: World) {
  const node = random.pick(nodes.filter(({ canStart }) => canStart));
  if (!node) return false;
  trace.act(`${node.name} starts`);
  await node.start();
}

/** A fault of one port, which begins at one step and ends at a later one. */
function portFault(name: string, weight: number, { isOn, begin, end }): Action[] {
  const change = (wasOn: boolean) => (world: World) => {
    const node = world.random.pick(world.runningNodes.filter(({ process }) => isOn(process) === wasOn));
    if (!node) return false;
    world.trace.act(`${node.name} ${wasOn ? 'no longer has' : 'has'} ${name}`);
    (wasOn ? end : begin)(node.process, world.random);
  };
  return [
    { name, weight, perform: change(false) },
    { name: `end of ${name}`, weight: 40, perform: change(true) },
  ];
}

export const PROCESSES: Action[] = [
  { name: 'crash', weight: 16, perform: crash },
  { name: 'restart', weight: 150, perform: restart },
  ...portFault('a slow signer', 8, {
    isOn: ({ signer }) => signer.isSlow,
    begin: ({ signer }) => Object.assign(signer, { isSlow: true }),
    end: ({ signer }) => signer.resume(),
  }),
  ...portFault('a slow Watch', 14, {
    isOn: ({ watch }) => watch.isSlow,
    begin: ({ watch }, random) => Object.assign(watch, { isSlow: true, withholds: random.chance(0.5) }),
    end: ({ watch }) => watch.complete(),
  }),
  ...portFault('a silent chain server', 3, {
    isOn: ({ source }) => !source.status().connected,
    begin: ({ source }) => source.setReachable(false),
    end: ({ source }) => source.setReachable(true),
  }),
];
