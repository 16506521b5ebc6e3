import { expect, test } from 'vitest';
import { logFile } from './log-file.ts';

test('a log keeps what happened, a line each, and nothing that could be a secret', () => {
  const [one, other] = ['ab'.repeat(32), `lnbc1${'q'.repeat(90)}`];
  const cases = [
    [`Connected to ${one}.`, 'Connected to [code 1].'],
    [`${one} refused ${other}`, '[code 1] refused [code 2]'],
    [
      'No answer from wss://me:p@ss@example.com:50004/key?token=1 today',
      'No answer from wss://example.com:50004 today',
    ],
    [`Not a request: "${'abandon '.repeat(11)}about"`, 'Not a request: "[words]"'],
    [`No: ${'zoo, '.repeat(11)}wrong.`, 'No: [words].'],
    [Array.from({ length: 12 }, (_, i) => `${i + 1}. zoo`).join('\n'), '1. [words]'],
    [`nostr+walletconnect://${one}?secret=${'cd'.repeat(32)}`, 'nostr+walletconnect:[code 3]'],
    ['A peer warns: x\n{"level":"error"}', 'A peer warns: x\n{"level":"error"}'],
  ];
  const file = logFile(
    { version: '1' },
    cases.map(([message]) => ({ time: 0, level: 'warn', message })),
  );
  const [facts, ...entries] = file.trimEnd().split('\n').map(JSON.parse);
  expect(facts).toEqual({ version: '1' });
  expect(entries).toEqual(cases.map(([, message]) => ({ time: '1970-01-01T00:00:00.000Z', level: 'warn', message })));
});
