/** A walk as the API tells it: hops, their steps, and each rule's owner. */
import type { HeldFlow } from '../../../controller/analysis/datapaths.ts';
import { isUnfollowed } from '../../../controller/analysis/delivery.ts';
import { handoverAt } from '../../../controller/analysis/tracing/handovers.ts';
import type { Reading } from '../../../controller/analysis/tracing/reading.ts';
import { namesOn } from '../../../controller/network/names.ts';
import type { Link, NetworkReader } from '../../../controller/network/network.ts';
import type { Dpid } from '../../../openflow/model.ts';
import type { Names } from '../../../openflow/text/index.ts';
import { CT } from '../../../pipeline/ct-state.ts';
import {
  accountOf,
  doubtsOf,
  formatPacket,
  type Hop,
  type Jack,
  portWords,
  ttlHint,
  walk,
  wayTo,
} from '../../../pipeline/index.ts';
import type { State } from '../../state.ts';
import type { TraceHop, TraceWalk } from '../contract/trace.ts';
import { RuleOrigins } from './trace-origins.ts';
import { inOvnWords } from './trace-ovn.ts';
import type { Verdict } from './trace-verdict.ts';

/** What one walk tells at most, so that a broadcast in a large network has a bounded answer. */
const MOST = { hops: 256, steps: 10_000, stepsOfHop: 2000, portsOfHop: 256, notes: 20 } as const;

/** The first that any `ct` on the way has found. */
const ASSUMPTIONS = [
  [CT.rpl, 'that this is the reply of a connection, with the marks and translations that Weft has seen it get'],
  [CT.inv, 'that no connection is known for this packet, which makes it invalid'],
  [CT.rel, 'that this packet is related to a connection'],
  [CT.est, 'an established connection'],
  [CT.new, 'a new connection'],
] as const;

type HeldHop = Hop<HeldFlow>;

export async function walkView(
  controller: State,
  { world, stale, counted }: Reading<unknown>,
  verdict: Verdict,
): Promise<TraceWalk> {
  const { outcome, summary, culprit, journey, decisive } = verdict;
  const origins = new RuleOrigins(controller);
  const views = new Map<HeldHop, TraceHop>();
  const kept = new Set(byImportance(verdict).slice(0, MOST.hops));
  const shown = journey.hops.filter((hop) => kept.has(hop));
  const ovn = inOvnWords(controller, verdict, shown);
  const notes = new Set([...assumptionOf(journey), ...(ovn?.notes ?? [])]);
  let allowance: number = MOST.steps;
  for (const hop of kept) {
    const { dpid, trace } = hop;
    const names = namesAt(controller, dpid);
    const teller = { names, rule: (rule: HeldFlow) => origins.tell(dpid, rule, names) };
    const told = trace
      ? accountOf(trace, teller, Math.min(allowance, MOST.stepsOfHop))
      : { steps: [], omittedSteps: 0 };
    allowance -= told.steps.length;
    views.set(hop, {
      ...hopFacts(controller, hop, names),
      end: endOf(controller, hop, verdict),
      stale: stale.has(dpid),
      ...told,
    });
    const name = world.switchName(dpid);
    const why = world.isAway(dpid) ? 'is away' : 'did not answer';
    if (stale.has(dpid) && trace) notes.add(`${name} ${why}; its rules are as they were last read.`);
    if (counted.has(dpid))
      notes.add(
        `${name} is large, so in its largest tables the flows for this packet's metadata were read again, and the rest only counted.`,
      );
    for (const words of hop.from?.doubts ?? []) notes.add(`On the way, ${words}.`);
    for (const words of trace ? [...doubtsOf(trace, names), ...ttlHint(trace)] : []) notes.add(`At ${name}, ${words}.`);
  }
  await origins.addJobs();
  const omittedHops = journey.hops.length - shown.length;
  const capped = omittedHops > 0 ? [`Only ${shown.length} of its ${journey.hops.length} hops are shown.`] : [];
  const untold = notes.size > MOST.notes ? [`${notes.size - MOST.notes} more notes are left out.`] : [];
  return {
    outcome,
    summary: (!verdict.standsAlone && ovn?.summary) || summary,
    culprit,
    logical: ovn?.logical,
    notes: [...(verdict.notes ?? []), ...capped, ...[...notes].slice(0, MOST.notes), ...untold],
    hops: shown.flatMap((hop) => views.get(hop) ?? []),
    decisive: decisive && shown.indexOf(decisive),
    omittedHops,
  };
}

/** Says what has been taken for the states that the request has not given. */
function assumptionOf({ hops }: Verdict['journey']): string[] {
  const states: bigint[] = [];
  for (const { trace } of hops)
    walk(trace?.steps ?? [], (step) => step.type === 'ct' && step.isAssumed && states.push(step.state?.flags ?? 0n));
  const [, words] = ASSUMPTIONS.find(([flag]) => states.some((flags) => flags & flag)) ?? [];
  return words ? [`Weft assumes ${words}.`] : [];
}

/** The hop that decides, the way to it, and then the nearest of the rest. */
function byImportance({ journey, decisive }: Verdict): HeldHop[] {
  return [...new Set([...(decisive ? [decisive, ...wayTo(decisive)] : []), ...journey.hops])];
}

function namesAt({ config, network }: State, dpid: Dpid): Names {
  const target = network.switches.get(dpid);
  return target ? namesOn(config, target) : {};
}

function portsOut({ trace }: HeldHop): number[] {
  return [...new Set(trace?.outputs.flatMap((output) => (output.type === 'output' ? output.port : [])))];
}

/** A tunnel's key may lead to another port than its link does, and a tunnel that flows steer has no link. */
function linkTo(network: NetworkReader, arrival: Jack, departure: Jack): Link | undefined {
  return [arrival, departure]
    .flatMap((end) => network.linkAt(end) ?? network.observed.linkAt(end) ?? [])
    .find(({ a, b }) => [arrival, departure].every(({ dpid }) => dpid === a.dpid || dpid === b.dpid));
}

function hopFacts({ network }: State, hop: HeldHop, names: Names): Omit<TraceHop, 'stale' | 'steps' | 'omittedSteps'> {
  const named = (port: number): TraceHop['in'] => ({ port, portName: portWords(port, names) });
  const link = hop.from && linkTo(network, hop, { dpid: hop.from.hop.dpid, port: hop.from.port });
  return {
    dpid: hop.dpid,
    in: named(hop.port),
    via: hop.from && link && { link: link.id, dpid: hop.from.hop.dpid },
    distance: wayTo(hop).length - 1,
    packet: formatPacket(hop.packet),
    out: portsOut(hop).slice(0, MOST.portsOfHop).map(named),
    readAt: network.switches.get(hop.dpid)?.holdings.readAt ?? 0,
  };
}

function endOf({ network }: State, hop: HeldHop, { outcome, decisive, journey }: Verdict): TraceHop['end'] {
  const { trace } = hop;
  if (outcome === 'arrives' && hop === decisive) return 'arrives';
  if (!trace || trace.unjudged) return 'unjudged';
  if (journey.loop?.hop === hop) return 'loop';
  if (outcome === 'unknown' && hop === decisive) return 'unjudged';
  if (journey.stranded.some((copy) => copy.hop === hop && isUnfollowed(copy))) return 'unjudged';
  if (journey.exits.some((exit) => exit.hop === hop)) return 'leaves';
  if (journey.stranded.some((copy) => copy.hop === hop)) return 'dropped';
  if (portsOut(hop).length > 0) return undefined;
  return trace.outputs.length > 0 && handoverAt(network, hop)?.outcome !== 'lost' ? 'controller' : 'dropped';
}
