/** A network that packets can be walked through: the one that is, or one that would be. */
import { type ConfigReader, readObject } from '../../config/tree.ts';
import type { Compiler } from '../../fabric/compiler.ts';
import type { Endpoint } from '../../fabric/network.ts';
import type { Attachment, Tenant } from '../../fabric/tenant/model.ts';
import type { Dpid } from '../../openflow/model.ts';
import type { Wiring } from '../../pipeline/index.ts';
import { switchName } from '../network/names.ts';
import type { Network } from '../network/network.ts';
import type { Datapaths, HeldDatapath, HeldFlow } from './datapaths.ts';

export interface World extends Wiring<HeldFlow> {
  datapath(dpid: Dpid): HeldDatapath | undefined;
  tenant(name: string): Tenant | undefined;
  /** A `vlan` of 0 is untagged. */
  attachmentAt(end: Endpoint, vlan: number): Attachment | undefined;
  /** What a generated rule is for. */
  purposeOf(dpid: Dpid, key: string): string | undefined;
  /** Its rules are as they were last read. */
  isAway(dpid: Dpid): boolean;
  switchName(dpid: Dpid): string;
  portName(end: Endpoint): string;
}

export interface WorldParts {
  readonly config: ConfigReader;
  readonly network: Network;
  readonly fabric: Compiler;
  readonly datapaths: Datapaths;
}

/** Each switch is taken as it is when a packet first comes to it, and then stays so. */
export function presentWorld({ config, network, fabric, datapaths }: WorldParts): World {
  return {
    datapath: once((dpid) => {
      const target = network.switches.get(dpid);
      const datapath = target && datapaths.of(target);
      return datapath && { ...datapath, fragments: readObject(config, '', 'switch', dpid)?.fragments };
    }),
    peer(end) {
      const link = network.linkAt(end);
      if (!link?.up) return link && 'down';
      return link.a.dpid === end.dpid && link.a.port === end.port ? link.b : link.a;
    },
    tenant: (name) => fabric.tenant(name),
    attachmentAt: (end, vlan) => fabric.portMap.find(end, vlan),
    purposeOf: (dpid, key) => fabric.rules.get(dpid, key)?.purpose,
    isAway: (dpid) => !network.switches.get(dpid)?.connected,
    switchName: (dpid) => switchName(config, network, dpid),
    portName: (end) => network.portAt(end)?.name ?? String(end.port),
  };
}

/** Works out each answer once. */
export function once<K, V>(find: (key: K) => V): (key: K) => V {
  const found = new Map<K, V>();
  return (key) => {
    if (!found.has(key)) found.set(key, find(key));
    return found.get(key) as V;
  };
}
