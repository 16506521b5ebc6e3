import type { RequestOutcome } from '../world/backup-line.ts';
import type { World } from '../world/world.ts';
import type { Action } from './action.ts';

const finishRequest =
  (outcome: RequestOutcome) =>
  ({ backedUp, random, trace }: World) => {
    const mayEndSo = ({ caller }) => outcome === 'is answered' || !caller.mustGetThrough();
    const request = backedUp && random.pick(backedUp.backupLine.requests.filter(mayEndSo));
    if (!request) return false;
    trace.act(`a ${request.answer ? '' : 'late '}request to the backup server ${outcome}`);
    backedUp.backupLine.finish(request, outcome);
  };

function changeSpeed({ backedUp, trace }: World) {
  const line = backedUp?.backupLine;
  if (!line) return false;
  trace.act(`the backup server becomes ${line.isSlow ? 'quick' : 'slow'}`);
  if (line.isSlow) line.speedUp();
  else line.isSlow = true;
}

const setDown =
  (isDown: boolean) =>
  ({ backedUp, trace }: World) => {
    if (backedUp?.backupLine.isDown !== !isDown || backedUp.absence?.cause === 'backup') return false;
    trace.act(`the backup server is ${isDown ? 'down' : 'up'}`);
    backedUp.backupLine.isDown = isDown;
  };

/** Under a wallet that still has its store. A server that is wiped forgets takeovers, so no old device may be left. */
function rollBack({ backedUp, random, trace }: World) {
  if (!backedUp?.isRestored) return false;
  const { backupLine, oldDevices } = backedUp;
  const wipes = oldDevices.length === 0 && random.chance(0.25);
  const snapshot = wipes ? undefined : random.pick(backupLine.snapshots.slice(random.pick([0, -3]), -1));
  if (!wipes && !snapshot) return false;
  trace.act(`the backup server is ${wipes ? 'wiped' : 'rolled back'}`);
  backupLine.rollBack(snapshot);
}

export const BACKUP: Action[] = [
  { name: 'backup request', weight: 400, perform: finishRequest('is answered') },
  { name: 'lost backup request', weight: 20, perform: finishRequest('is lost') },
  { name: 'lost backup reply', weight: 40, perform: finishRequest('loses its reply') },
  { name: 'late backup request', weight: 20, perform: finishRequest('times out, and travels on') },
  { name: 'backup speed', weight: 16, perform: changeSpeed },
  { name: 'backup outage', weight: 4, perform: setDown(true) },
  { name: 'end of a backup outage', weight: 30, perform: setDown(false) },
  { name: 'rollback', weight: 4, perform: rollBack },
];
