import { expect, test } from 'vitest';
import { isPublicAddress } from './public-address.ts';

test('only a public IP address with an unprivileged port may be dialled', () => {
  const allowed = [
    '203.0.113.7:9735',
    '172.32.0.1:9735',
    '100.128.0.1:9735',
    '192.0.66.2:9735',
    '[2001:db8:0:0:0:0:0:1]:9735',
  ];
  const hosts = `0.0.0.0 10.1.2.3 100.127.0.1 127.0.0.1 169.254.1.1 172.31.0.1 192.168.1.1
    192.0.0.8 192.0.2.1 198.19.0.1 224.0.0.1 255.255.255.255
    0177.0.0.1 2130706433 300.0.0.1 localhost node.example [0:0:0:0:0:0:0:1] [0:0:0:0:0:ffff:7f00:1]
    [fd00:0:0:0:0:0:0:1] [fe80:0:0:0:0:0:0:1] [2002:7f00:1:0:0:0:0:1]`;
  const refused = [...hosts.split(/\s+/).map((host) => `${host}:9735`), '203.0.113.7:25'];
  expect([...allowed, ...refused].filter(isPublicAddress)).toEqual(allowed);
});
