import { useRef, useState } from 'react';
import type { LabelImport } from '../../wallet/app-api.ts';
import { Button } from '../components/button.tsx';
import { Notice } from '../components/notice.tsx';
import { Screen } from '../components/screen.tsx';
import { t } from '../languages/words.ts';
import { download } from '../state/download.ts';
import { useAction } from '../state/use-action.ts';
import { useWallet } from '../state/wallet.ts';
import { api } from '../state/worker.ts';
import { formatNumber } from '../text/format.ts';

const LINES_NAMED = 10;
/** More than the wallet accepts, so that it refuses a huge file without the page reading all of it. */
const MAX_READ = 17 * 2 ** 20;

/** `make` gives no text if there are no labels to save. */
function Save({ name, make, children }: { name: string; make(): Promise<string>; children: string }) {
  const [outcome, setOutcome] = useState<'saved' | 'empty'>();
  const save = useAction(async () => {
    setOutcome(undefined);
    const text = await make();
    if (text) download(name, new TextEncoder().encode(text));
    setOutcome(text ? 'saved' : 'empty');
  });
  return (
    <>
      <Button busy={save.busy} onClick={() => save.run()}>
        {children}
      </Button>
      <Notice tone="problem">{save.problem}</Notice>
      <Notice tone="caution">{outcome === 'empty' && t.activity.files.noLabels}</Notice>
      <Notice tone="done">{outcome === 'saved' && t.activity.files.saved(name)}</Notice>
    </>
  );
}

function Report({ imported, ignored, shortened, badLines, frozen, thawed }: LabelImport) {
  const words = t.activity.files;
  const lines = badLines.slice(0, LINES_NAMED).join(', ') + (badLines.length > LINES_NAMED ? '…' : '');
  const cautions = [
    lines && words.badLines(lines),
    shortened && words.shortened(formatNumber(shortened)),
    frozen && words.frozen(formatNumber(frozen)),
    thawed && words.thawed(formatNumber(thawed)),
  ];
  return (
    <>
      <Notice tone="done">
        {words.imported(formatNumber(imported))} {ignored > 0 && words.ignored(formatNumber(ignored))}
      </Notice>
      <Notice tone="caution">{cautions.filter(Boolean).join(' ')}</Notice>
    </>
  );
}

function ImportLabels() {
  const picker = useRef<HTMLInputElement>(null);
  const [report, setReport] = useState<LabelImport>();
  const read = useAction(async (file: File) => {
    setReport(undefined);
    setReport(await api.importLabels(new Uint8Array(await file.slice(0, MAX_READ).arrayBuffer())));
  });
  return (
    <>
      <Button busy={read.busy} onClick={() => picker.current?.click()}>
        {t.activity.files.importLabels}
      </Button>
      <input
        ref={picker}
        type="file"
        hidden
        data-testid="labels-file"
        onChange={({ target }) => {
          const file = target.files?.[0];
          if (file) void read.run(file);
          // So that the same file can be chosen again once it is corrected.
          target.value = '';
        }}
      />
      <Notice tone="problem">{read.problem}</Notice>
      {report && <Report {...report} />}
    </>
  );
}

export default function ActivityFiles() {
  const { network } = useWallet();
  const words = t.activity.files;
  return (
    <Screen title={words.title} parent="/activity">
      <section className="card stack tight">
        <h2>{words.sheet}</h2>
        <p className="hint">{words.sheetHint}</p>
        <Save name={`leyden-${network}-activity.csv`} make={() => api.activityCsv()}>
          {words.saveCsv}
        </Save>
      </section>
      <section className="card stack tight">
        <h2>{words.labels}</h2>
        <p className="hint">{words.labelsHint}</p>
        <Save name={`leyden-${network}-labels.jsonl`} make={() => api.exportLabels()}>
          {words.saveLabels}
        </Save>
        <ImportLabels />
      </section>
      <p className="hint centred">{words.private}</p>
    </Screen>
  );
}
