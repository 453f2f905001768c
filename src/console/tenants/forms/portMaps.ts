/** Which switch ports tenants have taken, and the edits that take more. */
import { wireVlan } from '../../../config/claims.ts';
import type { Edit } from '../../../config/request.ts';
import { type ConfigReader, listObjects } from '../../../config/tree.ts';
import { addEdit } from '../../staging/edits.ts';
import { freeName } from '../../staging/names.ts';
import { groupBy } from '../../ui/groupBy.ts';

export interface PortMap {
  readonly vtn: string;
  readonly vexternal: string;
  /** On the wire; 0 for untagged. */
  readonly vlan: number;
}

export interface SwitchPort {
  readonly dpid: string;
  readonly port: string;
}

/** Gives the maps on a port. */
export function portMapsOf(config: ConfigReader): (at: SwitchPort) => readonly PortMap[] {
  const all = [...listObjects(config, '', 'vtn').keys()].flatMap((vtn) =>
    [...listObjects(config, `vtn:${vtn}`, 'vexternal')].map(([vexternal, map]) => ({
      vtn,
      vexternal,
      vlan: wireVlan(map),
      at: `${map.switch} ${map.port}`,
    })),
  );
  const byPort = groupBy(all, ({ at }) => at);
  return ({ dpid, port }) => byPort.get(`${dpid} ${port}`) ?? [];
}

export function describeMaps(maps: readonly PortMap[]): string {
  return maps.map(({ vtn, vlan }) => (vlan ? `${vtn} on VLAN ${vlan}` : vtn)).join(', ');
}

export function clashError(maps: readonly PortMap[], vlan: number): string | undefined {
  const other = maps.find((map) => map.vlan === vlan);
  return other && `${vlan ? `VLAN ${vlan}` : 'Untagged traffic'} here belongs to ${other.vexternal} in ${other.vtn}`;
}

export function vlanError(text: string): string | undefined {
  const valid = text === '' || (/^\d{1,4}$/.test(text) && Number(text) >= 1 && Number(text) <= 4095);
  return valid ? undefined : 'A VLAN is a number from 1 to 4095';
}

/** The names in use in a tenant. vBridges and vExternals share one set of them. */
export function namesIn(
  config: ConfigReader,
  vtn: string,
  ...kinds: ('vbridge' | 'vexternal' | 'vlink')[]
): Set<string> {
  return new Set(kinds.flatMap((kind) => [...listObjects(config, `vtn:${vtn}`, kind).keys()]));
}

export interface NetworkWish {
  readonly vtn: string;
  readonly vbridge: string;
  readonly vlan?: number;
  readonly ports: readonly (SwitchPort & { readonly switchName: string })[];
}

/** "These ports, one network": the tenant and vBridge if they are new, and a vExternal and vLink for each port. */
export function networkEdits(config: ConfigReader, { vtn, vbridge, vlan, ports }: NetworkWish): Edit[] {
  const path = `vtn:${vtn}`;
  const taken = namesIn(config, vtn, 'vbridge', 'vexternal', 'vlink').add(vbridge);
  const edits = config.get('', path) ? [] : [addEdit(path, {})];
  if (!config.get(path, `vbridge:${vbridge}`)) edits.push(addEdit(`${path},vbridge:${vbridge}`, {}));
  for (const { dpid, port, switchName } of ports) {
    const name = freeName(port.startsWith(switchName) ? port : `${switchName}_${port}`, taken);
    taken.add(name);
    edits.push(
      addEdit(`${path},vexternal:${name}`, { switch: dpid, port, vlan }),
      addEdit(`${path},vlink:${name}`, { vbridge, node: name }),
    );
  }
  return edits;
}
