/** The network as it would be after some jobs or failures. The compiler runs on a fork, and no switch is asked. */
import type { Attributes } from '../../config/schema.ts';
import { type Change, type ConfigReader, readObject } from '../../config/tree.ts';
import type { Compiler } from '../../fabric/compiler.ts';
import type { Endpoint, ObservedNetwork, ObservedSwitch } from '../../fabric/network.ts';
import type { Preparation } from '../../fabric/preparation.ts';
import { NO_REACH } from '../../fabric/reach.ts';
import type { ChangesBySwitch } from '../../fabric/rulebook.ts';
import { PORT_CONFIG, PORT_STATE } from '../../openflow/messages.ts';
import type { Dpid } from '../../openflow/model.ts';
import type { Rule } from '../../openflow/rule.ts';
import { atOnce, each, type Steps } from '../../runtime/steps.ts';
import type { Network } from '../network/network.ts';
import type { Plan } from '../plan/plan.ts';
import { type HeldDatapath, type Rewrites, rewritten } from './datapaths.ts';
import type { Talker } from './traffic.ts';
import { once, type World, type WorldParts } from './world.ts';

export interface Supposition {
  /** Each builds on the one before it. */
  readonly plans?: readonly Plan[];
  /** What the compiler makes of them, if they reach it. */
  readonly prepared?: Preparation;
  readonly failedLinks?: readonly string[];
  readonly failedSwitches?: readonly Dpid[];
  /** Stations that have been forgotten, and are taken to speak again where they were. */
  readonly silent?: readonly Talker[];
}

export interface Future {
  readonly world: World;
  readonly fabric: Compiler;
  readonly config: ConfigReader;
  /** The generated rules that would be sent at once. */
  readonly generated: ChangesBySwitch;
  /** All that switches would hold differently, once stations whose ports have changed hands are learned again. */
  readonly rewrites: ReadonlyMap<Dpid, Rewrites>;
  /** The switches whose ports or settings would differ. */
  readonly altered: ReadonlySet<Dpid>;
  /** Where a station would be: one on a trunk moves to a member that is up. */
  placeOf(station: Talker): Talker;
}

/** By switch and port: the bits of `PORT_CONFIG` to set and to clear. */
type PortEdits = Map<Dpid, Map<number, { set: number; clear: number }>>;

/** A switch's rules are laid out when a packet first comes to it; but ahead, in steps, if it changes and has more than this. */
const MANY_RULES = 3000;

const SILENCING = PORT_CONFIG.down | PORT_CONFIG.no_forward | PORT_CONFIG.no_receive;

export function* foresee(parts: WorldParts, present: World, supposed: Supposition): Steps<Future> {
  const { network } = parts;
  const { plans = [], failedSwitches = [], silent = [] } = supposed;
  const config = plans.at(-1)?.draft ?? parts.config;
  const changes = plans.flatMap((plan) => plan.objectChanges());
  const ports = portEditsOf(network, supposed);
  const isSet = ({ dpid, port }: Endpoint, bits: number): boolean =>
    ((ports.get(dpid)?.get(port)?.set ?? 0) & bits) !== 0;
  const cut = new Set<string>();
  for (const [dpid, edits] of ports) {
    for (const port of edits.keys())
      if (isSet({ dpid, port }, SILENCING)) cut.add(network.linkAt({ dpid, port })?.id ?? '');
  }
  for (const end of newEdgePorts(changes)) cut.add(network.linkAt(end)?.id ?? '');
  cut.delete('');
  const isUp = (end: Endpoint): boolean => network.isPortUp(end) && !isSet(end, PORT_CONFIG.down);
  const fabric = (supposed.prepared?.fork ?? parts.fabric).fork(degraded(network, cut, failedSwitches, isUp));
  const terrain = cut.size + failedSwitches.length > 0;
  if (terrain || ports.size > 0) yield* fabric.compile({ ...NO_REACH, terrain });
  const generated = yield* fabric.rules.differences();

  const placeOf = (station: Talker): Talker => {
    const other = isUp(station) ? undefined : fabric.portMap.find(station, station.vlan)?.members.find(isUp);
    return other ? { ...station, ...other } : station;
  };
  const reshaped = generated.size > 0 ? [...network.stations.byId.values()] : [];
  const displaced = reshaped.filter((station) => !fabric.resident(station) || placeOf(station) !== station);
  yield* each('compiling stations', [...displaced, ...silent].map(placeOf), (station) => {
    const bridge = fabric.portMap.find(station, station.vlan)?.bridge;
    if (bridge) fabric.stationChanged({ ...station, bridge, talksTo: new Map() });
  });

  const rewrites = yield* rewritesOf(fabric, plans);
  const laidOut = new Map<Dpid, HeldDatapath | undefined>();
  function* layOut(dpid: Dpid): Steps<HeldDatapath | undefined> {
    const held = present.datapath(dpid);
    const { fragments } = readObject(config, '', 'switch', dpid) ?? {};
    return (
      held && { ...withPorts(yield* rewritten(held, rewrites.get(dpid) ?? new Map()), ports.get(dpid)), fragments }
    );
  }
  for (const [dpid, { size }] of rewrites) {
    const target = network.switches.get(dpid);
    if (!target || target.holdings.flows.size + size <= MANY_RULES) continue;
    yield* parts.datapaths.index(target);
    laidOut.set(dpid, yield* layOut(dpid));
  }
  const world: World = {
    ...present,
    datapath: once((dpid) => laidOut.get(dpid) ?? atOnce(layOut(dpid))),
    peer: (end) => (cut.size > 0 && cut.has(network.linkAt(end)?.id ?? '') ? 'down' : present.peer(end)),
    tenant: (name) => fabric.tenant(name),
    attachmentAt: (end, vlan) => fabric.portMap.find(end, vlan),
    purposeOf: (dpid, key) => fabric.rules.get(dpid, key)?.purpose,
  };
  const ends = [...cut].flatMap((id) =>
    [network.links.get(id)?.a.dpid ?? [], network.links.get(id)?.b.dpid ?? []].flat(),
  );
  return { world, fabric, config, generated, rewrites, altered: new Set([...ports.keys(), ...ends]), placeOf };
}

function portEditsOf(network: Network, { plans = [], failedLinks = [], failedSwitches = [] }: Supposition): PortEdits {
  const edits: PortEdits = new Map();
  const edit = ({ dpid, port }: Endpoint, bit: number, on: boolean): void => {
    const ports = edits.get(dpid) ?? new Map();
    const { set = 0, clear = 0 } = ports.get(port) ?? {};
    edits.set(dpid, ports.set(port, on ? { set: set | bit, clear } : { set: set & ~bit, clear: clear | bit }));
  };
  for (const [{ dpid }, { settings }] of plans.flatMap((plan) => [...plan.switches])) {
    for (const [key, value] of settings) {
      const [, port, flag = ''] = /^port:(\d+),(\w+)$/.exec(key) ?? [];
      if (flag in PORT_CONFIG)
        edit({ dpid, port: Number(port) }, PORT_CONFIG[flag as keyof typeof PORT_CONFIG], !!value);
    }
  }
  const dead = failedSwitches.flatMap((dpid) =>
    Array.from(network.switches.get(dpid)?.ports.keys() ?? [], (port) => ({ dpid, port })),
  );
  const links = [...failedLinks.map((id) => network.links.get(id)), ...dead.map((end) => network.linkAt(end))];
  for (const end of [...dead, ...links.flatMap((link) => (link ? [link.a, link.b] : []))])
    edit(end, PORT_CONFIG.down, true);
  return edits;
}

/** A port that is marked `edge` loses its link. */
function newEdgePorts(changes: readonly Change[]): Endpoint[] {
  return changes.flatMap(({ parent, name, after }) =>
    name.startsWith('port:') && parent.startsWith('switch:') && (after as Attributes<'port'> | undefined)?.edge
      ? { dpid: parent.slice('switch:'.length), port: Number(name.slice('port:'.length)) }
      : [],
  );
}

function degraded(
  network: Network,
  cut: ReadonlySet<string>,
  lost: readonly Dpid[],
  isPortUp: (end: Endpoint) => boolean,
): ObservedNetwork {
  const switches = new Map<Dpid, ObservedSwitch>(network.switches);
  for (const { dpid, profile, ports } of lost.flatMap((one) => network.switches.get(one) ?? []))
    switches.set(dpid, { dpid, profile, ports, lost: true });
  const links = new Map(network.links);
  for (const link of [...cut].flatMap((id) => links.get(id) ?? [])) links.set(link.id, { ...link, up: false });
  return {
    switches,
    links,
    troubled: network.troubled,
    stationsOf: (bridge) => network.stationsOf(bridge),
    isPortUp,
    isStationPort: (end) => network.isStationPort(end) && isPortUp(end),
  };
}

function* rewritesOf({ rules }: Compiler, plans: readonly Plan[]): Steps<Map<Dpid, Rewrites>> {
  const rewrites = new Map<Dpid, Map<string, Rule | undefined>>();
  const put = (dpid: Dpid, key: string, rule: Rule | undefined): void => {
    rewrites.set(dpid, (rewrites.get(dpid) ?? new Map()).set(key, rule));
  };
  yield* each('comparing rules', yield* rules.differences(), ([dpid, changes]) => {
    for (const key of changes.keys()) put(dpid, key, rules.get(dpid, key));
  });
  for (const [{ dpid }, { writes }] of plans.flatMap((plan) => [...plan.switches])) {
    yield* each('comparing rules', writes.values(), ({ key, rule }) => put(dpid, key, rule));
  }
  return rewrites;
}

function withPorts(datapath: HeldDatapath, edits: ReturnType<PortEdits['get']>): HeldDatapath {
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
