import { startDaemon } from '../server/daemon/daemon.ts';
import { Logger } from '../server/daemon/logger.ts';
import { type GivenSettings, readSettings } from '../server/daemon/settings.ts';
import { readyUntilStopped } from './stop-signal.ts';

/** `leyden node`: runs until it is interrupted. Rejects with the reason if it cannot start. */
export async function runNode(given: GivenSettings): Promise<void> {
  const settings = await readSettings(given);
  // Channels must not go unwatched because whatever collects the log has gone away.
  process.stderr.on('error', () => {});
  const logger = new Logger(settings.logLevel, Date, (line) => process.stderr.write(line));
  // Until this returns a signal just ends the process, which the node survives at any point.
  const daemon = await startDaemon(settings, logger);
  await readyUntilStopped(daemon.url);
  logger.log('info', 'Stopping.');
  await daemon.close();
  logger.log('info', 'Stopped.');
}
