/** Bridges and their ports, as hosts' databases tell them. */
import type { Endpoint } from '../../../fabric/network.ts';
import type { Dpid } from '../../../openflow/model.ts';
import type { TunnelEnd } from './tunnel-end.ts';

/** How `NORMAL` treats a port. See "VLAN Configuration" in ovs-vswitchd.conf.db(5). */
export interface VlanSettings {
  /** `access`, `trunk`, `native-tagged`, `native-untagged` or `dot1q-tunnel`. */
  readonly mode: string;
  readonly tag?: number;
  /** None stands for all. */
  readonly trunks: readonly number[];
}

/** An interface with an OpenFlow port number. */
export interface HostPort extends Endpoint {
  /** Whole, where OpenFlow cuts it. */
  readonly name: string;
  /** The name of its row in `Port`, which the members of a bond share. */
  readonly portName: string;
  /** Such as `system`, `internal`, `patch` or `geneve`. */
  readonly type: string;
  /** The kernel's number for the device. Patches and tunnels have none. */
  readonly ifindex?: number;
  /** For a tunnel, also that of the device by which it leaves. */
  readonly carrier: boolean;
  /** If it runs BFD: `up` while that lets it forward. */
  readonly bfd?: 'up' | 'down';
  readonly vlans: VlanSettings;
  readonly protected: boolean;
  readonly tunnel?: TunnelEnd;
  /** The name of a patch's other end. */
  readonly peer?: string;
  /** Why Weft takes it to lead out of the host, if it does. */
  readonly uplink?: string;
  /** A mirror sends to it. */
  readonly mirrored: boolean;
  /** The device's own, which is a station's only for an internal port. */
  readonly mac?: string;
  readonly externalIds: Readonly<Record<string, string>>;
}

export interface HostBridge {
  readonly dpid: Dpid;
  readonly host: string;
  readonly name: string;
  /** `hv1/br-int` if another bridge has the name too. */
  readonly title: string;
  /** Its host is away, so this is what it last held. */
  readonly stale: boolean;
  readonly ports: ReadonlyMap<number, HostPort>;
}

/** One by which tunnels reach a host. */
export interface HostAddress {
  readonly address: string;
  readonly host: string;
  /** Nothing says so outright; it only follows from where the hosts' tunnels point. */
  readonly inferred: boolean;
  /** How Weft knows, as a clause. */
  readonly evidence: string;
}
