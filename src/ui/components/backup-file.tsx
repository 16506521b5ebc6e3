import { useState } from 'react';
import { t } from '../languages/words.ts';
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
      <Notice tone="done">{saved && t.backup.file.saved(saved)}</Notice>
      <Button busy={save.busy} onClick={() => save.run()} data-testid="backup-export">
        {t.backup.file.save}
      </Button>
    </>
  );
}
