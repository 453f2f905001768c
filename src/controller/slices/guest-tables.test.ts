import { expect, test } from 'vitest';
import { FIELDS, type FieldName } from '../../openflow/fields.ts';
import { guestProperties } from './guest-tables.ts';

const headers = (...names: FieldName[]): number[] =>
  names.flatMap((name) =>
    FIELDS[name].codes.slice(0, 1).map(({ oxmClass, number }) => oxmClass * 0x1_0000 + (number << 9)),
  );

test('a guest is not told of fields and extensions that it would be refused', () => {
  const own = headers(
    'eth_dst',
    'vlan_vid',
    'vlan_pcp',
    'ip_dscp',
    'nw_ecn',
    'tcp_dst',
    'arp_op',
    'icmp_type',
    'mpls_label',
  );
  const matchedOnly = headers('in_port', 'metadata', 'eth_type', 'nw_proto');
  const ids = [...own, ...matchedOnly, ...headers('tun_id', 'pkt_mark', 'ct_state')];
  const bytes = new Uint8Array(4);
  const offered = [
    { type: 2, ids: [1, 2, 200], bytes },
    { type: 6, ids: [0, 0xffff, 22], bytes },
    { type: 8, ids, bytes },
    { type: 14, ids, bytes },
    { type: 0xfffe, ids: [], bytes },
  ];
  expect(guestProperties(offered, [6, 7])).toEqual([
    { type: 2, ids: [6, 7] },
    { type: 6, ids: [0, 22] },
    { type: 8, ids: [...own, ...matchedOnly] },
    { type: 14, ids: own },
  ]);
});
