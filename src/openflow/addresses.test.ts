import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatIpv4, formatIpv6, formatMac, parseDpid, parseIpv4, parseIpv6, parseMac } from './addresses.ts';

test.each(['0x1a', '0X1A', '26', '00:00:00:00:00:00:00:1a', '0000-0000-0000-001A', '000000000000001a'])(
  '%s is one datapath ID',
  (text) => expect(parseDpid(text)).toBe('000000000000001a'),
);

test('a datapath ID keeps all 64 bits, and 16 digits are hexadecimal', () => {
  expect(parseDpid('18446744073709551614')).toBe('fffffffffffffffe');
  expect(parseDpid('0000000000000026')).toBe('0000000000000026');
});

test.each(['0a:1b:2c:3d:4e:0f', 'A:1B:2C:3D:4E:F', '0a-1b-2c-3d-4e-0f', '0a1b.2c3d.4e0f', '0a1b2c3d4e0f'])(
  '%s is one MAC address',
  (text) => expect(parseMac(text)).toBe(0x0a1b2c3d4e0fn),
);

test('an IPv6 address may end in dotted form', () => {
  expect(parseIpv6('::192.0.2.1')).toBe(0xc0000201n);
  expect(parseIpv6('::ffff:192.0.2.1')).toBe(0xffffc0000201n);
});

test.each([
  [parseDpid, ['', '1a', '-1', '18446744073709551616', '00:00:00:00:00:1a']],
  [parseMac, ['', '1:2:3:4:5', '1:2-3:4:5:6', '1:2:3:4:5:666', '0a1b2c3d4e0g']],
  [parseIpv4, ['', '1.2.3', '1.2.3.4.5', '1.2.3.256', '1..2.3', '1.2.3.', '1.2.3.4 ']],
  [parseIpv6, ['', '1::2::3', '12345::', 'fe80::1%eth0', '1.2.3.4', '1:2:3:4:5:6:7:8:9']],
])('%o refuses bad text', (parse, texts) => {
  expect(texts.filter((text) => parse(text) !== undefined)).toEqual([]);
});

test.each([
  [48n, parseMac, formatMac],
  [32n, parseIpv4, formatIpv4],
  [128n, parseIpv6, formatIpv6],
])('addresses of %i bits round-trip', (bits, parse, format) => {
  fc.assert(
    fc.property(fc.bigInt(0n, (1n << bits) - 1n), (address) => parse(format(address)) === address),
    { seed: 1 },
  );
});
