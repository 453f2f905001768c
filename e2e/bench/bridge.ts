/** The built server on one Open vSwitch bridge, `br0`. */
import { eventually } from '../support/eventually.ts';
import type { Lab } from '../support/lab.ts';
import type { Weft } from '../support/weft.ts';
import type { Client } from './client.ts';
import { startWeft } from './server.ts';

export const address = (index: number): string => `10.${index >> 16}.${(index >> 8) & 255}.${index & 255}`;

export async function emptyBridge(lab: Lab): Promise<void> {
  await lab.restartSwitches();
  await eventually(() => lab.flows('br0'));
}

/** A new server, on the bridge with no flows. */
export async function startOnBridge(lab: Lab): Promise<Weft> {
  await emptyBridge(lab);
  const weft = await startWeft('--connect', lab.target('br0'), '--discovery', 'off');
  await eventually(async () => (await weft.get<{ state: string }[]>('/api/v1/switches'))[0]?.state === 'up');
  return weft;
}

export function addOne(client: Client, index: number): Promise<void> {
  const flow = {
    dpid: 1,
    table_id: 20,
    match: { eth_type: 0x800, ipv4_dst: address(index) },
    actions: [{ type: 'OUTPUT', port: 1 }],
  };
  return client.post('/stats/flowentry/add', JSON.stringify(flow));
}
