import { expect, test } from 'vitest';
import { commonKeys, readMatch, wildcardsOf } from './match.ts';

test.each<[object, string[]]>([
  [{}, ['']],
  [{ nw_src: '10.0.0.0/8' }, ['ip,nw_src=10.0.0.0/8', 'arp,arp_spa=10.0.0.0/8']],
  [{ dl_type: 0x806, nw_proto: 1, nw_dst: '10.0.0.1' }, ['arp,arp_tpa=10.0.0.1,arp_op=1']],
  [{ dl_type: 0x800, tp_dst: 53 }, ['tcp,tp_dst=53', 'udp,tp_dst=53']],
  [{ dl_type: 0x800, nw_proto: 1, tp_src: 8, nw_tos: 32 }, ['icmp,nw_tos=32,icmp_type=8']],
  [{ dl_vlan: 5, dl_vpcp: 3 }, ['dl_vlan=5,dl_vlan_pcp=3']],
  [{ in_port: 65534, dl_src: '02:00:00:00:00:01' }, ['in_port=LOCAL,dl_src=02:00:00:00:00:01']],
  [{ dl_vlan: 65535 }, ['vlan_tci=0x0000/0x1fff']],
])('%j', (keys, matches) => {
  expect(readMatch('', keys)).toEqual(matches);
  expect(commonKeys(matches)).toEqual(keys);
});

test('takes other spellings', () => {
  expect(readMatch('', { wildcards: 1, dl_vlan_pcp: '3', dl_type: '0x0800' })).toEqual(
    readMatch('', 'dl_vpcp=3,dl_type=2048'),
  );
  expect(wildcardsOf({ dl_type: 2048, nw_src: '10.0.0.0/24' })).toBe(0x3fc8ef);
});

test.each([
  { tp_dts: 80 },
  { tp_dst: 65536 },
  { tp_dst: null },
  { dl_type: 0x806, tp_dst: 80 },
  { dl_type: 0x88cc, nw_src: '10.0.0.1' },
  { dl_type: 0x86dd, nw_src: '10.0.0.1' },
  { nw_proto: 47, tp_dst: 80 },
  { nw_src: '10.0.0.0/33' },
  { dl_vlan: 4096 },
  { dl_vpcp: 1, dl_vlan_pcp: 2 },
  { dl_src: 'nonsense' },
])('refuses %j', (keys) => {
  expect(() => readMatch('match', keys)).toThrow(/^match/);
});
