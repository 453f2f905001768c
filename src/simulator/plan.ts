/** A simulated network, as data. */
import type { Dpid } from '../openflow/model.ts';

export interface End {
  readonly dpid: Dpid;
  readonly port: number;
}

export interface SwitchPlan {
  readonly dpid: Dpid;
  readonly name: string;
  /** It has ports 1 to this, and any other that a link or a station names. A port with no cable is down. */
  readonly ports?: number;
  /** `false` plays a switch without the ONF bundle extension. */
  readonly bundles?: boolean;
  /** The most flows that each table holds. */
  readonly tableLimit?: number;
}

export interface LinkPlan {
  readonly a: End;
  readonly b: End;
}

export interface StationPlan extends End {
  readonly name: string;
  readonly mac: string;
  /** Such as `10.0.0.1/24`. Without a prefix length, 24. */
  readonly address: string;
  readonly vlan?: number;
  readonly gateway?: string;
}

export interface StreamPlan {
  /** A station's name. */
  readonly from: string;
  /** A station's name, or an IPv4 address. */
  readonly to: string;
  readonly protocol: 'tcp' | 'udp';
  readonly port: number;
  /** The rate around which it varies, in Mbit/s. */
  readonly megabits: number;
}

export interface NetworkPlan {
  readonly switches: readonly SwitchPlan[];
  readonly links: readonly LinkPlan[];
  readonly stations: readonly StationPlan[];
  readonly streams?: readonly StreamPlan[];
  /** The same seed gives the same traffic. */
  readonly seed?: number;
}

/** What a network has at one moment. */
export type Layout = Pick<NetworkPlan, 'switches' | 'links' | 'stations'>;

/** Either end names a link. */
export function linkAt(links: readonly LinkPlan[], { dpid, port }: End): LinkPlan | undefined {
  return links.find(({ a, b }) => [a, b].some((end) => end.dpid === dpid && end.port === port));
}

export function portName(port: number): string {
  return `eth${port}`;
}

export function dpidOf(number: number): Dpid {
  return number.toString(16).padStart(16, '0');
}
