import { expect, test } from 'vitest';
import { listenOnPort } from './peer-listeners.ts';

function machine(isTaken) {
  const warnings = [];
  const listen = async (port) => {
    if (!isTaken(port)) return port;
    throw new Error('No.', { cause: Object.assign(new Error('address in use'), { code: 'EADDRINUSE' }) });
  };
  const log = (_level, message) => warnings.push(message);
  return { warnings, listen: (chosen?) => listenOnPort({ flag: '--peer-port', usual: 9735, chosen }, log, listen) };
}

test('a third node on a machine takes the third usual port, and says so', async () => {
  const { warnings, listen } = machine((port) => port < 9739);
  expect(await listen()).toBe(9739);
  expect(warnings).toEqual(['Port 9735 is in use, so peers are heard on 9739. Choose one with --peer-port.']);
});

test('a chosen port is never replaced, and the search for a free one ends', async () => {
  await expect(machine((port) => port === 9735).listen(9735)).rejects.toThrow(/port 9735 .* Check --peer-port/);
  await expect(machine(() => true).listen()).rejects.toMatchObject({ code: 'connectionFailed' });
});
