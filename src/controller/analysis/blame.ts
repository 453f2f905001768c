/** Where a frame ends that does not arrive, and what is to blame, in an operator's words. */
import type { Culprit, Witness } from '../../config/job.ts';
import { isGeneratedCookie } from '../../fabric/layout.ts';
import { COPY_TABLES, type Stage, stageOf, tableOf, WATCH_TABLE } from '../../fabric/tables.ts';
import { formatIpv4 } from '../../openflow/addresses.ts';
import { FIELDS } from '../../openflow/fields.ts';
import type { Dpid } from '../../openflow/model.ts';
import { formatFlow, formatPort } from '../../openflow/text/index.ts';
import { formatBytes } from '../../openflow/text/numbers.ts';
import { TAG_SIZE } from '../../packet/layout.ts';
import {
  type Departure,
  DROP_WORDS,
  type Fate,
  fateOf,
  formatPacket,
  type Hop,
  type Journey,
  type Packet,
  type Trace,
  walk,
  wayTo,
} from '../../pipeline/index.ts';
import { type Doubt, SHORTEST_FRAME } from '../../pipeline/proof/index.ts';
import type { Cause } from '../plan/alterations.ts';
import type { HeldFlow } from './datapaths.ts';
import { type Delivery, doubtfulHopOf, isFor, isUnfollowed } from './delivery.ts';
import { gatewayFor, type Talker, UNRESOLVED_MAC } from './traffic.ts';
import { isLive, placeName, type World } from './world.ts';

export interface Blame {
  /** The end of a sentence. */
  readonly reason: string;
  readonly culprit?: Culprit;
}

type HeldHop = Hop<HeldFlow>;

export function witnessOf(dpid: Dpid, packet: Packet): Witness {
  const fields = [`in_port=${formatPort(packet.inPort)}`, formatPacket(packet)];
  const { bytes, layout } = packet;
  const length = bytes.length > SHORTEST_FRAME + TAG_SIZE * Math.min(layout.tags, 1) ? bytes.length : undefined;
  return { dpid, packet: fields.filter(Boolean).join(), frame: formatBytes(bytes), length };
}

/** The hop that tells most about a frame that did not arrive. */
export function lastHopOf(journey: Journey<HeldFlow>, to?: Talker): HeldHop | undefined {
  const { hops, loop, stranded } = journey;
  const doubtful = doubtfulHopOf(journey);
  if (loop || doubtful || !to || !branches(journey)) return loop?.hop ?? doubtful ?? stranded[0]?.hop ?? hops.at(-1);
  // Most branches of a flood end as they should, so the longest says nothing of the copy that is missing.
  return hops.findLast(({ dpid }) => dpid === to.dpid) ?? stranded[0]?.hop ?? hops.find(isCutShort) ?? hops.at(-1);
}

function branches({ hops }: Journey<HeldFlow>): boolean {
  return hops.some(({ from }, index) => from?.hop !== hops[index - 1]);
}

const isWefts = (rule: HeldFlow | undefined): boolean => rule !== undefined && isGeneratedCookie(rule.flow.cookie);
const fateIn = (trace: Trace<HeldFlow>): Fate<HeldFlow> => fateOf(trace, (table) => table >= WATCH_TABLE, isWefts);

/** No copy goes on, and that is not by a rule of Weft's. */
function isCutShort({ trace }: HeldHop): boolean {
  return trace !== undefined && !trace.outputs.some(({ type }) => type === 'output') && !isWefts(fateIn(trace).rule);
}

/** The hops up to its arrival, or up to its end. */
export function wayOf({ arrival, journey, to }: Delivery): HeldHop[] {
  const last = arrival?.hop ?? lastHopOf(journey, to);
  return last ? wayTo(last) : [];
}

function because(reason: string, cause: Cause | undefined, dpid: Dpid): Blame {
  return { reason: cause ? `${reason}: ${cause.why}` : reason, culprit: { dpid, path: cause?.path } };
}

export function blameForDoubt(world: World, { dpid, port, why }: Doubt): Blame {
  if (port === undefined) return because(`at ${world.switchName(dpid)}, ${why}`, world.causeAt(dpid), dpid);
  return because(`Weft cannot tell where ${placeName(world, { dpid, port })} leads`, world.causeAt(dpid, port), dpid);
}

/** Why it does not arrive. */
export function blameForLoss(world: World, delivery: Delivery): Blame {
  const { from, to, journey, outcome } = delivery;
  const hop = lastHopOf(journey, to);
  if (!hop)
    return because(`its port ${placeName(world, from)} is down`, world.causeAt(from.dpid, from.port), from.dpid);
  const homeless =
    to && outcome === 'lost' && [from, to].find((end) => !end.observed && !world.attachmentAt(end, end.vlan)?.bridge);
  if (homeless)
    return { reason: `${placeName(world, homeless)} is ${isLive(world, homeless) ? 'in no vBridge' : 'down'}` };
  const { dpid, trace } = hop;
  const name = world.switchName(dpid);
  const stranded = journey.stranded.find(isUnfollowed) ?? journey.stranded[0];
  if (!trace) return { reason: `the rules of ${name} have not been read` };
  if (journey.loop)
    return { reason: `it goes round a loop through ${name}`, culprit: detourOn(world, journey.loop.hop) };
  if (stranded?.hop === hop && stranded.impasse && !trace.unjudged)
    return because(stranded.impasse.why, undefined, dpid);
  if (stranded?.hop === hop && !stranded.impasse)
    return because(`the link at ${placeName(world, stranded)} is down`, world.causeAt(dpid, stranded.port), dpid);
  const exits = trace.unjudged ? [] : journey.exits.filter((exit) => exit.hop === hop);
  const altered = exits.find((exit) => to && isFor(world, to, exit));
  const [elsewhere] = exits;
  if (altered) {
    const reason = `it leaves by ${placeName(world, altered)} with another Ethertype than it was sent with`;
    return { reason, culprit: detourOn(world, hop) };
  }
  return (
    unjoined(world, delivery) ??
    (elsewhere ? blameForExit(world, elsewhere, ' instead') : blameForFate(world, delivery, hop, fateIn(trace)))
  );
}

/** It says `it leaves by …`, with `more`, and names the redirect, mirror or flow that has sent it there. */
export function blameForExit(world: World, exit: Departure<HeldFlow>, more = ''): Blame {
  const mirror = exit.hop.trace?.outputs.find((one) => one.type === 'output' && one.port === exit.port && one.mirror);
  const copier = mirror?.type === 'output' ? mirror.mirror : undefined;
  const culprit = copier ? { dpid: exit.dpid, path: copier } : detourOn(world, exit.hop);
  const by = culprit?.path && `, as ${culprit.path} ${copier ? 'copies' : 'redirects'} it`;
  return { reason: `it leaves by ${placeName(world, exit)}${more}${by ?? ''}`, culprit };
}

/** The last rule up to this hop that is not Weft's, or is a filter's redirect to a port. */
function detourOn(world: World, last: HeldHop): Culprit | undefined {
  let culprit: Culprit | undefined;
  for (const { dpid, trace } of wayTo(last)) {
    walk(trace?.steps ?? [], (step) => {
      const rule = step.type === 'table' ? step.rule : undefined;
      const path = rule && world.purposeOf(dpid, rule.key);
      const jump = rule?.flow.actions.at(-1);
      const redirects = path?.includes(',entry:') && jump?.type === 'goto_table' && jump.table === tableOf('forward');
      if (rule && (redirects || !isWefts(rule))) culprit = culpritOf(dpid, rule, redirects ? path : undefined);
    });
  }
  return culprit;
}

function culpritOf(dpid: Dpid, { flow }: HeldFlow, path?: string): Culprit {
  return { path, dpid, table: flow.table, flow: formatFlow(flow) };
}

/** The sender needs a vRouter, and finds none. */
function unjoined(world: World, { from, to, journey }: Delivery): Blame | undefined {
  const [here, there] = [from, to].map((end) => end && world.attachmentAt(end, end.vlan));
  if (!to || !here?.bridge || journey.hops[0]?.packet.layout.ip?.version !== 4) return undefined;
  const [gateway, culprit] = [gatewayFor(world, from, to), { path: here.bridge }];
  if (gateway?.mac === UNRESOLVED_MAC)
    return {
      reason: `${here.bridge} has no vRouter at ${formatIpv4(gateway.prefix.address)}, the sender's gateway`,
      culprit,
    };
  if (gateway || here.vtn !== there?.vtn || here.bridge === there.bridge) return undefined;
  const hasRouter = world
    .tenant(here.vtn)
    ?.bridges.get(here.bridge)
    ?.speakers.some(({ router }) => router);
  const why = hasRouter
    ? `the receiver is in the subnet of ${here.bridge}, but not on it`
    : `${here.bridge} has no vRouter`;
  return { reason: why, culprit };
}

/** What it means when a packet ends at one of Weft's rules for `path`, in the stages where that is not a plain drop. */
const ENDINGS: Partial<Record<Stage, (path: string, address: string | undefined, rule: HeldFlow) => string>> = {
  route(path, address, { flow }) {
    if (!address) return `${path} routes only IPv4`;
    const isOwn = flow.match.some(({ field }) => field === FIELDS.ip_dst);
    return isOwn ? `${address} is an address of ${path} itself` : `${path} has no route to ${address}`;
  },
  neighbour: (path, address) => `${path} knows no station that has ${address}, or that is the next hop to it`,
  lookup(path, _, { flow }) {
    if (flow.actions.length === 0) return `it comes to ${path} after too many vRouters`;
    return `${path} sends it nowhere, as it is for its own port or for the controller`;
  },
};

function blameForFate(world: World, { to, journey }: Delivery, hop: HeldHop, fate: Fate<HeldFlow>): Blame {
  const { dpid } = hop;
  const { reason, table, rule, port } = fate;
  const name = world.switchName(dpid);
  if (port !== undefined)
    return because(`at ${placeName(world, { dpid, port })}, ${reason}`, world.causeAt(dpid, port), dpid);
  const purpose = rule && world.purposeOf(dpid, rule.key);
  const cause = (): Cause | undefined => world.causeAt(dpid) ?? (to && world.causeAt(to.dpid));
  if (purpose === 'fabric' && to && branches(journey))
    return because('it is flooded, and no copy comes to its receiver', cause(), dpid);
  if (purpose === 'fabric') return because(`at ${name}, no path leads on`, cause(), dpid);
  const at = `at ${name}${table === undefined ? '' : ` table ${table}`}, ${reason}`;
  if (!rule) return because(at, world.causeAt(dpid), dpid);
  if (!purpose?.includes(':') || purpose.startsWith('slice:') || hop.trace?.unjudged) {
    const path = purpose?.startsWith('slice:') ? purpose : undefined;
    return { reason: `${at} (${purpose ?? formatFlow(rule.flow)})`, culprit: culpritOf(dpid, rule, path) };
  }
  const path = purpose.replace(/^.* by /, '');
  return { reason: `at ${name}, ${endingAt(path, hop.packet, fate, rule)}`, culprit: culpritOf(dpid, rule, path) };
}

function endingAt(path: string, packet: Packet, { reason }: Fate<HeldFlow>, rule: HeldFlow): string {
  const { table, actions } = rule.flow;
  if (path.endsWith(',enforce_services')) return `no service permits it, so ${path} drops it`;
  if (path.startsWith('service:')) return `${path} denies it`;
  if (reason === DROP_WORDS.ttl_expired) return `its TTL runs out in ${path}`;
  if (table >= COPY_TABLES.first) return `an out filter in ${path} stops its copy`;
  const ending = ENDINGS[stageOf(table) ?? 'untag'];
  const address = packet.layout.ip?.version === 4 ? formatIpv4(packet.read(FIELDS.ip_dst)) : undefined;
  if (ending) return ending(path, address, rule);
  return actions.length === 0 ? `${path} drops it` : `${path} sends it to no port`;
}

/** A line for each hop. */
export function hopLines(world: World, way: readonly HeldHop[], lastPort?: number): string[] {
  return way.map((hop, index) => {
    const port = way[index + 1]?.from?.port ?? lastPort;
    const out = port === undefined ? '' : `, out by ${world.portName({ dpid: hop.dpid, port })}`;
    return `${world.switchName(hop.dpid)}: in by ${world.portName(hop)}${out}`;
  });
}
