/** How jobs or failures would change the ports and the links between them. */
import type { Attributes } from '../../config/schema.ts';
import { type Endpoint, endpointKey, type SeenNetwork, type SeenSwitch } from '../../fabric/network.ts';
import { PORT_CONFIG, PORT_STATE } from '../../openflow/messages.ts';
import type { Dpid } from '../../openflow/model.ts';
import { linkBetween, type Network } from '../network/network.ts';
import type { Alterations, Cause } from '../plan/alterations.ts';
import type { Plan } from '../plan/plan.ts';
import type { HeldDatapath } from './datapaths.ts';
import type { World } from './world.ts';

export interface Failures {
  readonly failedLinks?: readonly string[];
  readonly failedSwitches?: readonly Dpid[];
}

const SILENCING = PORT_CONFIG.down | PORT_CONFIG.no_forward | PORT_CONFIG.no_receive;

export class WiringEdits {
  /** The IDs of the links that would carry nothing. */
  readonly cut = new Set<string>();
  /** They would forward nothing. */
  readonly gone: readonly Dpid[];
  /** By switch and port: the bits of `PORT_CONFIG` to set and to clear. */
  readonly ports = new Map<Dpid, Map<number, { set: number; clear: number }>>();
  /** Those whose ports or links would differ. */
  readonly switches: ReadonlySet<Dpid>;
  private readonly peers = new Map<string, Endpoint | 'doubtful'>();

  constructor(
    private readonly network: Network,
    plans: readonly Plan[],
    private readonly alterations: Alterations,
    { failedLinks = [], failedSwitches = [] }: Failures,
  ) {
    this.gone = [...failedSwitches, ...alterations.goneSwitches.map(({ dpid }) => dpid)];
    const rejoined = alterations.newLinks.flat();
    for (const [a, b] of alterations.newLinks) this.peers.set(endpointKey(a), b).set(endpointKey(b), a);
    for (const end of alterations.doubtfulPorts) this.peers.set(endpointKey(end), 'doubtful');
    for (const plan of plans) this.takeSettings(plan);
    const dead = [
      ...this.gone.flatMap((dpid) =>
        Array.from(network.switches.get(dpid)?.ports.keys() ?? [], (port) => ({ dpid, port })),
      ),
      ...alterations.deadPorts,
    ];
    const links = [...failedLinks.map((id) => network.links.get(id)), ...dead.map((end) => network.linkAt(end))];
    for (const end of [...dead, ...links.flatMap((link) => (link ? [link.a, link.b] : []))])
      if (typeof this.peers.get(endpointKey(end)) !== 'object') this.edit(end, PORT_CONFIG.down, true);
    const edited = [...this.ports].flatMap(([dpid, edits]) => Array.from(edits.keys(), (port) => ({ dpid, port })));
    const silenced = edited.filter((end) => this.isSilenced(end));
    for (const end of [...silenced, ...rejoined, ...plans.flatMap(newEdgePorts)]) {
      const link = network.linkAt(end);
      if (link) this.cut.add(link.id);
    }
    const cutEnds = [...this.cut].flatMap((id) => network.links.get(id) ?? []).flatMap(({ a, b }) => [a, b]);
    const ends = [...edited, ...cutEnds, ...rejoined, ...alterations.doubtfulPorts];
    this.switches = new Set(ends.map(({ dpid }) => dpid));
  }

  /** The switches that Weft would no longer control. */
  get lost(): Dpid[] {
    return [
      ...this.gone,
      ...this.alterations.erasedSwitches.flatMap(({ dpid, isRefilled }) => (isRefilled ? [] : dpid)),
    ];
  }

  get changesTerrain(): boolean {
    return this.cut.size + this.gone.length + this.alterations.newLinks.length > 0;
  }

  isUp(end: Endpoint): boolean {
    return this.network.isPortUp(end) && !((this.ports.get(end.dpid)?.get(end.port)?.set ?? 0) & PORT_CONFIG.down);
  }

  isSilenced({ dpid, port }: Endpoint): boolean {
    return ((this.ports.get(dpid)?.get(port)?.set ?? 0) & SILENCING) !== 0;
  }

  peer(present: World, end: Endpoint): ReturnType<World['peer']> {
    if (!this.switches.has(end.dpid)) return present.peer(end);
    const isCut = this.cut.has(this.network.linkAt(end)?.id ?? '');
    return this.peers.get(endpointKey(end)) ?? (isCut ? 'down' : present.peer(end));
  }

  causeAt(dpid: Dpid, port?: number): Cause | undefined {
    const { deadPorts, doubtfulPorts, goneSwitches, erasedSwitches } = this.alterations;
    const isHere = (end: Endpoint | undefined): boolean => end?.dpid === dpid && (port ?? end.port) === end.port;
    const isMet = (end: Endpoint): boolean => {
      const link = this.network.linkAt(end);
      return [end, link?.a, link?.b].some(isHere);
    };
    const wholes = [...goneSwitches, ...erasedSwitches];
    return wholes.find((one) => one.dpid === dpid) ?? [...deadPorts, ...doubtfulPorts].find(isMet);
  }

  withPorts(dpid: Dpid, datapath: HeldDatapath): HeldDatapath {
    const edits = this.ports.get(dpid);
    if (!edits) return datapath;
    const ports = new Map(datapath.ports);
    for (const [number, { set, clear }] of edits) {
      const port = ports.get(number);
      if (!port) continue;
      const state = clear & port.config & PORT_CONFIG.down ? port.state & ~PORT_STATE.link_down : port.state;
      ports.set(number, { config: (port.config & ~clear) | set, state });
    }
    return { ...datapath, ports };
  }

  /** What the compiler would be told. */
  observed(): SeenNetwork {
    const { network, alterations } = this;
    const switches = new Map<Dpid, SeenSwitch>(network.switches);
    for (const { dpid, profile, ports } of this.lost.flatMap((one) => network.switches.get(one) ?? []))
      switches.set(dpid, { dpid, profile, ports, lost: true });
    const links = new Map(network.links);
    for (const link of [...this.cut].flatMap((id) => links.get(id) ?? [])) links.set(link.id, { ...link, up: false });
    for (const link of alterations.newLinks.map(([a, b]) => linkBetween(a, b, 0))) links.set(link.id, link);
    return {
      switches,
      links,
      troubled: network.troubled,
      stations: network.stations,
      isPortUp: (end) => this.isUp(end),
      mayLeadToSwitch: (end) => network.mayLeadToSwitch(end),
      isStationPort: (end) => network.isStationPort(end) && this.isUp(end) && !this.peers.has(endpointKey(end)),
    };
  }

  private takeSettings(plan: Plan): void {
    for (const [{ dpid }, { settings }] of plan.switches) {
      for (const [key, value] of settings) {
        const [, port, flag = ''] = /^port:(\d+),(\w+)$/.exec(key) ?? [];
        if (flag in PORT_CONFIG)
          this.edit({ dpid, port: Number(port) }, PORT_CONFIG[flag as keyof typeof PORT_CONFIG], !!value);
      }
    }
  }

  private edit({ dpid, port }: Endpoint, bit: number, on: boolean): void {
    const ports = this.ports.get(dpid) ?? new Map();
    const { set = 0, clear = 0 } = ports.get(port) ?? {};
    this.ports.set(dpid, ports.set(port, on ? { set: set | bit, clear } : { set: set & ~bit, clear: clear | bit }));
  }
}

/** A port that is marked `edge` loses its link. */
function newEdgePorts(plan: Plan): Endpoint[] {
  return plan
    .objectChanges()
    .flatMap(({ parent, name, after }) =>
      name.startsWith('port:') && parent.startsWith('switch:') && (after as Attributes<'port'> | undefined)?.edge
        ? { dpid: parent.slice('switch:'.length), port: Number(name.slice('port:'.length)) }
        : [],
    );
}
