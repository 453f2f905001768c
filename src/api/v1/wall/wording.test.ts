import { expect, test } from 'vitest';
import { wallMessage } from './wording.ts';

test.each([
  ['host', 'Host hv2 is away: cannot reach tcp:192.0.2.2:6640: nothing listens there', 'Host hv2 is away'],
  [
    'ovn',
    "OVN's southbound database (--ovn-sb tcp:192.0.2.1:6642,ssl:[2001:db8::1]:6642) is away: tcp:192.0.2.1:6642: no leader",
    "OVN's southbound database is away",
  ],
  ['ovn', 'OVN has too many logical flows: tcp:192.0.2.1:6642 sent too much', 'OVN has too many logical flows'],
])('a wall is told no address in an alarm about %s', (type, message, told) => {
  expect(wallMessage({} as never, { subject: { type, id: 'any' }, message } as never)).toBe(told);
});
