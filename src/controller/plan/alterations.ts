/** What a job's changes of hosts' databases would do to the switches, in the terms that previews and guards judge. */
import type { Endpoint } from '../../fabric/network.ts';
import type { Dpid } from '../../openflow/model.ts';
import type { Mirror } from '../../pipeline/index.ts';

/** `why` is a clause that names the object, such as `tunnel vx1 of hv1 is deleted`; `path` is that object's. */
export interface Cause {
  readonly why: string;
  readonly path: string;
}

export interface Alterations {
  /** They would carry nothing: they are gone, or their tunnel or patch no longer meets its other end. */
  readonly deadPorts: readonly (Endpoint & Cause)[];
  /** Weft cannot tell whether they would carry anything, or where to. */
  readonly doubtfulPorts: readonly (Endpoint & Cause)[];
  /** Their bridges are deleted, or go on under another datapath ID. */
  readonly goneSwitches: readonly ({ readonly dpid: Dpid } & Cause)[];
  /**
   * They lose their flows and groups. If `isRefilled`, Weft stays their controller, and puts back its own rules and the
   * operator's, but no foreign ones. If `isNormal`, Open vSwitch gives them its default flow, `priority=0,actions=NORMAL`.
   */
  readonly erasedSwitches: readonly ({
    readonly dpid: Dpid;
    readonly isRefilled: boolean;
    readonly isNormal: boolean;
  } & Cause)[];
  /** Ports that exist, and that would lead to each other. A link that either has now would be gone. */
  readonly newLinks: readonly (readonly [Endpoint, Endpoint])[];
  /** For each switch whose mirrors change: all that it would have. */
  readonly mirrors: ReadonlyMap<Dpid, readonly Mirror[]>;
  /**
   * The rest that can bear on traffic. `what` names it, as in `the MTU of interface eth1 on hv1`. With `mayCut`, it can
   * take away all that these switches carry, as a change of the network beneath their tunnels can.
   */
  readonly unjudged: readonly { readonly what: string; readonly dpids: readonly Dpid[]; readonly mayCut: boolean }[];
}

export const NO_ALTERATIONS: Alterations = {
  deadPorts: [],
  doubtfulPorts: [],
  goneSwitches: [],
  erasedSwitches: [],
  newLinks: [],
  mirrors: new Map(),
  unjudged: [],
};
