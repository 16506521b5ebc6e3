import { useState } from 'react';
import { download } from '../state/download.ts';
import { useAction } from '../state/use-action.ts';
import { api } from '../state/worker.ts';
import { Button } from './button.tsx';
import { Notice } from './notice.tsx';

/** Downloads the encrypted backup file. It needs no open wallet. */
export function SaveBackupFile() {
  const [saved, setSaved] = useState<string>();
  const save = useAction(async () => {
    setSaved(undefined);
    const { name, content } = await api.exportBackup();
    download(name, content);
    setSaved(name);
  });
  return (
    <>
      <Notice tone="problem">{save.problem}</Notice>
      <Notice tone="done">{saved && `Look for ${saved} in your downloads, and keep it off this device.`}</Notice>
      <Button busy={save.busy} onClick={() => save.run()} data-testid="backup-export">
        Save a backup file
      </Button>
    </>
  );
}
