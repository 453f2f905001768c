import { expect, test } from 'vitest';
import type { HostPort } from '../../network/observed/bridges.ts';
import { tunnelEnd } from '../../network/observed/tunnel-end.ts';
import { receiverAmong } from './tunnels.ts';

const portWith = (options: string) =>
  ({
    name: options,
    tunnel: tunnelEnd({
      type: 'vxlan',
      options: new Map(options.split(' ').map((one) => one.split('=') as [string, string])),
    }),
  }) as HostPort;

test('the receiving port is chosen in the order that ovs-vswitchd.conf.db(5) gives', () => {
  const fitting = [
    'key=7 remote_ip=10.0.0.1 local_ip=10.0.0.2',
    'key=7 remote_ip=10.0.0.1',
    'key=7 remote_ip=flow',
    'key=flow remote_ip=10.0.0.1',
    'key=flow remote_ip=flow local_ip=flow',
  ];
  const others = [
    'key=8 remote_ip=flow',
    'key=7 remote_ip=10.0.0.3',
    'key=7 remote_ip=flow dst_port=1',
    'key=7 remote_ip=flow local_ip=10.0.0.9',
  ];
  const header = { protocol: 'vxlan:4789', key: 7n, source: '10.0.0.1', destination: '10.0.0.2' };
  for (let first = 0; first <= fitting.length; first++)
    expect(receiverAmong([...others, ...fitting.slice(first).reverse()].map(portWith), header)?.name).toBe(
      fitting[first],
    );
});
