/** What switches, ports and tables are called. */
import { type ConfigReader, listObjects, readObject } from '../../config/tree.ts';
import { REPORT_TABLE, TABLE_NAMES } from '../../fabric/tables.ts';
import { type Dpid, PORT } from '../../openflow/model.ts';
import type { Names } from '../../openflow/text/index.ts';
import type { Switch } from '../switches/switch.ts';
import type { NetworkReader } from './network.ts';

/** Config's name; else the switch's own description; else its bridge's, which in Open vSwitch is its local port's. */
export function switchName(config: ConfigReader, network: NetworkReader, dpid: Dpid): string {
  const known = network.switches.get(dpid);
  const last = known ? undefined : network.forgotten.get(dpid);
  const local = known?.ports.get(PORT.LOCAL) ?? last?.ports.find(({ number }) => number === PORT.LOCAL);
  const described = (known ?? last)?.profile.description.datapath.replace(/^None$/, '');
  const configured = readObject(config, '', 'switch', dpid)?.name;
  const bridge = network.observed.bridges.get(dpid);
  // A description that only repeats the bridge's name would hide its host.
  return (
    configured ||
    (described !== bridge?.name && described) ||
    bridge?.title ||
    local?.name ||
    `0x${BigInt(`0x${dpid}`).toString(16)}`
  );
}

/** The names that flow text may use on a switch. */
export function namesOn(config: ConfigReader, { dpid, ports, holdings, tableFeatures }: Switch): Required<Names> {
  const hasPipeline = holdings.flows.has(`table=${REPORT_TABLE},priority=0`);
  const tables = new Map(hasPipeline ? TABLE_NAMES : []);
  for (const { table, name } of tableFeatures) if (!/^(table\d+|classifier|)$/.test(name)) tables.set(table, name);
  for (const [table, { name }] of listObjects(config, `switch:${dpid}`, 'table'))
    if (name) tables.set(Number(table), name);
  return { tables, ports: new Map(Array.from(ports, ([number, { name }]) => [number, name])) };
}
