import type { CommitOutcome } from '../world/disk.ts';
import type { World } from '../world/world.ts';
import type { Action } from './action.ts';

const finishCommit =
  (outcome: CommitOutcome) =>
  ({ nodes, random, trace }: World) => {
    const node = random.pick(nodes.filter(({ disk }) => disk.isBusy));
    if (!node) return false;
    trace.act(`a commit of ${node.name} ${outcome}`);
    node.disk.finishCommit(outcome);
  };

function changeSpeed({ nodes, random, trace }: World) {
  const { name, disk } = random.pick(nodes);
  trace.act(`the disk of ${name} becomes ${disk.isSlow ? 'quick' : 'slow'}`);
  if (disk.isSlow) disk.speedUp();
  else disk.isSlow = true;
}

export const STORAGE: Action[] = [
  { name: 'commit', weight: 400, perform: finishCommit('succeeds') },
  { name: 'failed commit', weight: 12, perform: finishCommit('fails') },
  { name: 'failed commit that is applied', weight: 12, perform: finishCommit('fails, yet is applied') },
  { name: 'disk speed', weight: 25, perform: changeSpeed },
];
