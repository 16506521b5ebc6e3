import { expect, test } from 'vitest';
import { LINES_PER_MINUTE, Logger } from './logger.ts';

function logging(level) {
  const lines = [];
  return { lines, logger: new Logger(level, { now: () => 0 }, (line) => lines.push(line)) };
}

test("an entry is one bounded line, whatever a peer said, and has no URL's password", () => {
  const { lines, logger } = logging('info');
  logger.log('debug', 'Too fine.');
  logger.log('warn', 'The peer said: "}\n{"level":"error"');
  logger.log('info', 'Cannot reach wss://me:p@ss@example.com/a@b.');
  logger.log('error', 'x'.repeat(65_535));
  expect(lines.join('').split('\n')).toHaveLength(4);
  expect(lines.map((line) => JSON.parse(line))).toEqual([
    { time: '1970-01-01T00:00:00.000Z', level: 'warn', message: 'The peer said: "}\n{"level":"error"' },
    { time: '1970-01-01T00:00:00.000Z', level: 'info', message: 'Cannot reach wss://***@example.com/a@b.' },
    { time: '1970-01-01T00:00:00.000Z', level: 'error', message: 'x'.repeat(4000) },
  ]);
});

test('a payment is logged only at debug, and without its preimage', () => {
  const sent = { id: '1', kind: 'paymentSent', paymentId: 'ab', preimage: Uint8Array.of(7), amount: 5n, fee: 1n };
  const [quiet, verbose] = [logging('info'), logging('debug')];
  for (const { logger } of [quiet, verbose]) logger.event(sent);
  expect(quiet.lines).toEqual([]);
  const { time, level, message, ...fields } = JSON.parse(verbose.lines[0]);
  expect(fields).toEqual({ event: 'paymentSent', paymentId: 'ab', amount: '5', fee: '1' });
});

test('a flood of one kind of line is cut short and owned up to, and hides no other kind', () => {
  const lines = [];
  let now = 0;
  const logger = new Logger('info', { now: () => now }, (line) => lines.push(JSON.parse(line)));
  for (let key = 0; key < 500; key++) {
    logger.log('warn', `02ab${key} warns: ${'x'.repeat(key)}`);
    logger.event({ kind: 'channelClosed', cause: 'abandoned' });
  }
  expect(lines.splice(0)).toHaveLength(2 * LINES_PER_MINUTE);
  logger.event({ kind: 'channelClosed', cause: 'counterparty' });
  now += 60_000;
  logger.log('warn', '02ab warns: again');
  expect(lines).toMatchObject([
    { cause: 'counterparty' },
    { message: 'Lines were left out.', like: 'warn … warns', count: 440 },
    { like: 'info Event channelClosed abandoned', count: 440 },
    { message: '02ab warns: again' },
  ]);
});
