/** The network as one slice may see it; without a slice, all of it. */
import { type ConfigReader, readObject } from '../../config/tree.ts';
import type { Endpoint } from '../../fabric/network.ts';
import type { PortDescription } from '../../openflow/messages.ts';
import type { Dpid } from '../../openflow/model.ts';
import type { Link, Network } from '../network/network.ts';
import type { Switch } from '../switches/switch.ts';
import { portsOf } from './answers.ts';
import type { Guest } from './guest.ts';
import type { GuestFlow } from './guest-flows.ts';
import type { Slices } from './slices.ts';

export interface SightParts {
  readonly config: ConfigReader;
  readonly network: Network;
  readonly slices: Slices;
}

export interface TrackedFlow {
  readonly slice: string;
  readonly dpid: Dpid;
  readonly flow: GuestFlow;
}

export class Sight {
  constructor(
    private readonly parts: SightParts,
    private readonly slice?: string,
  ) {}

  guestsOn(dpid: Dpid): Guest[] {
    return this.parts.slices
      .guestsOn(dpid)
      .filter(({ lease }) => (this.slice ?? lease.slice.name) === lease.slice.name);
  }

  /** Those that are connected, by datapath ID. */
  switches(): Switch[] {
    return [...this.parts.network.switches.values()]
      .filter((one) => this.ports(one.dpid) !== undefined)
      .sort((a, b) => (a.dpid < b.dpid ? -1 : 1));
  }

  /** `undefined` for a switch that is away or out of sight. */
  ports(dpid: Dpid): PortDescription[] | undefined {
    const target = this.parts.network.switches.get(dpid);
    if (!target?.connected) return undefined;
    if (this.slice === undefined) return [...target.ports.values()];
    const [guest] = this.guestsOn(dpid);
    const ports = guest ? portsOf(guest.lease) : [];
    return ports.length > 0 ? ports : undefined;
  }

  /** Those that are up, with both ends in sight. */
  links(): Link[] {
    const sees = ({ dpid, port }: Endpoint): boolean =>
      this.ports(dpid)?.some(({ number }) => number === port) ?? false;
    return [...this.parts.network.links.values()].filter(({ up, a, b }) => up && sees(a) && sees(b));
  }

  get tracksFlows(): boolean {
    return readObject(this.parts.config, '', 'settings', 'network')?.track_flows ?? false;
  }

  /** None while flow tracking is off. */
  flows(dpid: Dpid): TrackedFlow[] {
    if (!this.tracksFlows) return [];
    return this.guestsOn(dpid).flatMap(({ lease }) =>
      Array.from(lease.flows.all(), (flow) => ({ slice: lease.slice.name, dpid, flow })),
    );
  }
}
