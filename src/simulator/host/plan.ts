/** Simulated hosts, as data. */
import type { HostAttributes } from '../../config/hosts.ts';
import type { Dpid } from '../../openflow/model.ts';
import type { Columns } from '../ovsdb/database.ts';
import type { StationPlan } from '../plan.ts';

/** Both are set aside for documentation (RFC 5737), so neither hides a real machine. */
export const MANAGEMENT_NET = '198.51.100.';
export const UNDERLAY_NET = '192.0.2.';
export const WEFT_ADDRESS = `${MANAGEMENT_NET}254`;
export const SFLOW_ADDRESS = { host: WEFT_ADDRESS, port: 6343 } as const;
export const OPENFLOW_PORT = 6653;
export const WEFT_CONTROLLER = `tcp:${WEFT_ADDRESS}:${OPENFLOW_PORT}`;
export const DATABASE_PORT = 6640;
/** No folder on any disk. */
export const RUN_ROOT = '/simulated/';

/** The device that is cabled to the underlay, and the internal port that has the host's address there. */
export const UPLINK = { device: 'eth0', port: 'br-phy' } as const;

/** A port with one interface of its name. */
export interface PortPlan {
  readonly name: string;
  readonly port?: Columns;
  readonly interface?: Columns;
}

export interface BridgePlan {
  readonly name: string;
  readonly dpid: Dpid;
  readonly columns?: Columns;
  /** Of its own interface. */
  readonly local?: Columns;
  readonly sflow?: Columns;
  readonly ports: readonly PortPlan[];
}

export interface HostPlan {
  readonly name: string;
  /** From 1 to 253: the end of both its addresses, and its port on the underlay's switch. */
  readonly number: number;
  readonly bridges: readonly BridgePlan[];
  /** The bridges that Weft runs. It observes the others. */
  readonly attached: readonly string[];
}

/** A station whose device is a tap on a host. */
export interface VmPlan extends StationPlan {
  /** The VLAN of its access port. */
  readonly tag?: number;
}

export function tapOf(station: string): string {
  return `tap-${station}`;
}

export function attributesOf({ name, number, attached }: HostPlan): HostAttributes {
  const target = `tcp:${MANAGEMENT_NET}${number}:${DATABASE_PORT}`;
  return { target, control: RUN_ROOT + name, observe: true, dial: [...attached] };
}
