/** The network as it would be after some jobs or failures. The compiler runs on a fork, and no switch is asked. */
import { pathAfter } from '../../config/origins.ts';
import { rulesPath } from '../../config/path.ts';
import type { ConfigReader } from '../../config/tree.ts';
import type { Compiler } from '../../fabric/compiler.ts';
import { isGenerated, MAX_STATION_ID } from '../../fabric/layout.ts';
import type { Preparation } from '../../fabric/preparation.ts';
import { NO_REACH } from '../../fabric/reach.ts';
import type { ChangesBySwitch } from '../../fabric/rulebook.ts';
import { standInRules } from '../../fabric/rules/stand-in-rules.ts';
import type { Attachment } from '../../fabric/tenant/model.ts';
import type { Dpid } from '../../openflow/model.ts';
import { flowRule, listOfKey, type Rule } from '../../openflow/rule.ts';
import { parseFlow } from '../../openflow/text/index.ts';
import { atOnce, each, type Steps } from '../../runtime/steps.ts';
import { type Alterations, NO_ALTERATIONS } from '../plan/alterations.ts';
import type { Plan } from '../plan/plan.ts';
import { type HeldDatapath, type Rewrites, rewritten } from './datapaths.ts';
import type { Talker } from './traffic.ts';
import { type Failures, WiringEdits } from './wiring-edits.ts';
import { compiledBy, isShutIn, once, settingsOf, type World, type WorldParts } from './world.ts';

export interface Supposition extends Failures {
  /** Each builds on the one before it. */
  readonly plans?: readonly Plan[];
  /** What the compiler makes of them, if they reach it. */
  readonly prepared?: Preparation;
  /** Stations that have been forgotten, and are taken to speak again where they were. */
  readonly silent?: readonly Talker[];
  /** The tenants that are taken to have one more host on each port, with any address. */
  readonly crowded?: readonly string[];
}

export interface Future {
  readonly world: World;
  readonly config: ConfigReader;
  /** The generated rules that would be sent at once. */
  readonly generated: ChangesBySwitch;
  /** All that switches would hold differently, once stations whose ports have changed hands are learned again. */
  readonly rewrites: ReadonlyMap<Dpid, Rewrites>;
  /** The switches whose ports, links, mirrors or settings would differ. */
  readonly altered: ReadonlySet<Dpid>;
  readonly wiring: WiringEdits;
  readonly alterations: Alterations;
  /** The hosts that `crowded` supposes. */
  readonly standIns: ReadonlyMap<Attachment, Talker>;
  /** Where a station would be: one on a trunk moves to a member that is up, and one on a replaced switch to the new. */
  placeOf<T extends Talker>(station: T): T;
  /** Does in steps, for large tables, what the first packet to come to them would do in one go. */
  layOutLarge(): Steps;
}

const MANY_RULES = 3000;
const STAND_IN_MACS = 0x02ff_ff00_0000n;
const DEFAULT_FLOW = flowRule(parseFlow('priority=0,actions=NORMAL'));

export function* foresee(parts: WorldParts, present: World, supposed: Supposition): Steps<Future> {
  const { network } = parts;
  const { plans = [], prepared, silent = [], crowded = [] } = supposed;
  const config = plans.at(-1)?.draft ?? parts.config;
  // Only jobs that edit nothing but rules come several at once.
  const alterations = plans[0]?.alterations() ?? NO_ALTERATIONS;
  const wiring = new WiringEdits(network, plans, alterations, supposed);
  const isRewired = wiring.changesTerrain || wiring.ports.size > 0 || alterations.erasedSwitches.length > 0;

  let fabric = prepared?.fork ?? parts.fabric;
  const given = fabric;
  /** Most jobs need no fork beside their own. */
  const forked = (): Compiler => {
    if (fabric === given) fabric = given.fork(isRewired ? wiring.observed() : network);
    return fabric;
  };
  if (isRewired) yield* forked().compile({ ...NO_REACH, terrain: wiring.changesTerrain });
  const generated: ChangesBySwitch = fabric === parts.fabric ? new Map() : yield* fabric.rules.differences();

  const replacements = plans.flatMap((plan) => plan.replacements);
  const placeOf = <T extends Talker>(station: T): T => {
    const replacement = replacements.find(({ old }) => old.dpid === station.dpid);
    const port = replacement?.portFor(station.port);
    if (replacement && port) return { ...station, dpid: replacement.next.dpid, port };
    const members = wiring.isUp(station) ? [] : fabric.portMap.find(station, station.vlan)?.members;
    const other = members?.find((end) => wiring.isUp(end));
    return other ? { ...station, ...other } : station;
  };
  const reshaped = generated.size > 0 ? [...network.stations.byId.values()] : [];
  const displaced = reshaped.filter((station) => !fabric.resident(station) || placeOf(station) !== station);
  yield* each('compiling stations', [...displaced, ...silent].map(placeOf), (station) => {
    const origin = fabric.bridgeOf(fabric.portMap.find(station, station.vlan))?.origin;
    if (origin) forked().stationChanged({ ...station, origin, talksTo: new Map() });
  });
  const standIns = crowded.length > 0 ? yield* crowd(forked(), crowded, wiring) : new Map();

  const rewrites = yield* rewritesOf(parts, fabric, plans);
  for (const erased of alterations.erasedSwitches) erase(parts, config, rewrites, erased);
  const settled = plans.flatMap((plan) =>
    [...plan.switches].flatMap(([{ dpid }, { settings }]) => (settings.size > 0 ? dpid : [])),
  );
  const altered = new Set([...wiring.switches, ...alterations.mirrors.keys(), ...settled]);
  const laidOut = new Map<Dpid, HeldDatapath | undefined>();
  function* layOut(dpid: Dpid): Steps<HeldDatapath | undefined> {
    const [held, own] = [present.datapath(dpid), rewrites.get(dpid)];
    const written = held && own ? yield* rewritten(held, own) : held;
    if (!written || !altered.has(dpid)) return written;
    const mirrors = alterations.mirrors.get(dpid) ?? written.mirrors;
    return { ...wiring.withPorts(dpid, written), ...settingsOf(config, dpid), mirrors };
  }
  const world: World = {
    ...present,
    ...compiledBy(fabric),
    datapath: once((dpid) => laidOut.get(dpid) ?? atOnce(layOut(dpid))),
    isShut: (end) => isShutIn(config, end),
    peer: (end) => wiring.peer(present, end),
    causeAt: (dpid, port) => wiring.causeAt(dpid, port),
  };
  function* layOutLarge(): Steps {
    for (const [dpid, { size }] of rewrites) {
      const target = network.switches.get(dpid);
      if (!target || laidOut.has(dpid) || target.holdings.flows.size + size <= MANY_RULES) continue;
      yield* parts.datapaths.index(target);
      laidOut.set(dpid, yield* layOut(dpid));
    }
  }
  return { world, config, generated, rewrites, altered, wiring, alterations, standIns, placeOf, layOutLarge };
}

function* crowd(fabric: Compiler, vtns: readonly string[], wiring: WiringEdits): Steps<Map<Attachment, Talker>> {
  const standIns = new Map<Attachment, Talker>();
  const attachments = [...new Set(vtns)].flatMap((vtn) => fabric.tenant(vtn)?.attachments ?? []);
  yield* each('compiling stations', attachments, (attachment) => {
    const { members, vlan } = attachment;
    const origin = fabric.bridgeOf(attachment)?.origin;
    const end = members.find((one) => wiring.isUp(one)) ?? members[0];
    if (!end || !origin) return;
    const id = MAX_STATION_ID - standIns.size;
    const station = { ...end, id, vlan, origin, mac: STAND_IN_MACS + BigInt(id), addresses: [], talksTo: new Map() };
    const resident = fabric.resident(station);
    fabric.stationChanged(station);
    if (resident) fabric.rules.set(`stand-in ${id}`, standInRules(resident));
    standIns.set(attachment, station);
  });
  return standIns;
}

type AllRewrites = Map<Dpid, Map<string, Rule | undefined>>;

function put(rewrites: AllRewrites, dpid: Dpid, key: string, rule: Rule | undefined): void {
  rewrites.set(dpid, (rewrites.get(dpid) ?? new Map()).set(key, rule));
}

function* rewritesOf(parts: WorldParts, fabric: Compiler, plans: readonly Plan[]): Steps<AllRewrites> {
  const rewrites: AllRewrites = new Map();
  const { rules, slices } = fabric;
  yield* each('comparing rules', fabric === parts.fabric ? [] : yield* rules.differences(), ([dpid, changes]) => {
    for (const key of changes.keys()) put(rewrites, dpid, key, rules.get(dpid, key));
  });
  // A guest loses its rules where its slice has no flowspace left.
  for (const [dpid, old] of parts.fabric.slices.territories) {
    const territory = slices.territories.get(dpid);
    const staying = new Set(
      territory?.areas.map(({ slice }) => pathAfter(fabric.config, parts.fabric.config, `slice:${slice}`)),
    );
    for (const { key, purpose } of territory === old ? [] : rules.rulesOf(dpid))
      if (purpose.startsWith('slice:') && !staying.has(purpose)) put(rewrites, dpid, key, undefined);
  }
  for (const [{ dpid }, { writes }] of plans.flatMap((plan) => [...plan.switches]))
    yield* each('comparing rules', writes.values(), ({ key, rule }) => put(rewrites, dpid, key, rule));
  return rewrites;
}

function erase(
  { network }: WorldParts,
  config: ConfigReader,
  rewrites: AllRewrites,
  { dpid, isRefilled, isNormal }: Alterations['erasedSwitches'][number],
): void {
  if (!isRefilled) rewrites.delete(dpid);
  for (const held of network.switches.get(dpid)?.holdings.all() ?? []) {
    const { key } = held;
    const comesBack = isGenerated(held) || config.get(rulesPath(dpid, listOfKey(key)), key) !== undefined;
    if (!(isRefilled && comesBack) && !rewrites.get(dpid)?.has(key)) put(rewrites, dpid, key, undefined);
  }
  if (isNormal) put(rewrites, dpid, DEFAULT_FLOW.key, DEFAULT_FLOW);
}
