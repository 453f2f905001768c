/** A walk as the API tells it: hops, their steps, and each rule's owner. */
import type { HeldFlow } from '../../../controller/analysis/datapaths.ts';
import type { Reading } from '../../../controller/analysis/trace-reading.ts';
import { namesOn } from '../../../controller/network/names.ts';
import type { Dpid } from '../../../openflow/model.ts';
import type { Names } from '../../../openflow/text/index.ts';
import { accountOf, doubtsOf, formatPacket, type Hop, portWords, ttlHint, wayTo } from '../../../pipeline/index.ts';
import type { State } from '../../state.ts';
import type { TraceHop, TraceWalk } from '../contract/trace.ts';
import { RuleOrigins } from './trace-origins.ts';
import { inOvnWords } from './trace-ovn.ts';
import type { Verdict } from './trace-verdict.ts';

/** What one walk tells at most, so that a broadcast in a large network has a bounded answer. */
const MOST = { hops: 256, steps: 10_000, stepsOfHop: 2000, portsOfHop: 256, notes: 20 } as const;

type HeldHop = Hop<HeldFlow>;

export async function walkView(
  controller: State,
  { world, stale }: Reading<unknown>,
  verdict: Verdict,
): Promise<TraceWalk> {
  const { outcome, summary, culprit, journey, decisive } = verdict;
  const origins = new RuleOrigins(controller);
  const views = new Map<HeldHop, TraceHop>();
  const ovn = inOvnWords(controller, verdict);
  const notes = new Set(ovn?.notes);
  let allowance: number = MOST.steps;
  for (const hop of byImportance(verdict).slice(0, MOST.hops)) {
    const { dpid, trace } = hop;
    const names = namesAt(controller, dpid);
    const teller = { names, rule: (rule: HeldFlow) => origins.tell(dpid, rule, names) };
    const told = trace
      ? accountOf(trace, teller, Math.min(allowance, MOST.stepsOfHop))
      : { steps: [], omittedSteps: 0 };
    allowance -= told.steps.length;
    views.set(hop, { ...hopFacts(controller, hop, names), end: endOf(hop, verdict), stale: stale.has(dpid), ...told });
    const name = world.switchName(dpid);
    const why = world.isAway(dpid) ? 'is away' : 'did not answer';
    if (stale.has(dpid) && trace) notes.add(`${name} ${why}; its rules are as they were last read.`);
    for (const words of trace ? [...doubtsOf(trace, names), ...ttlHint(trace)] : []) notes.add(`At ${name}, ${words}.`);
  }
  await origins.addJobs();
  const shown = journey.hops.filter((hop) => views.has(hop));
  const omittedHops = journey.hops.length - shown.length;
  const capped = omittedHops > 0 ? [`Only ${shown.length} of its ${journey.hops.length} hops are shown.`] : [];
  const untold = notes.size > MOST.notes ? [`${notes.size - MOST.notes} more notes are left out.`] : [];
  return {
    outcome,
    summary: ovn?.summary ?? summary,
    culprit,
    logical: ovn?.logical,
    notes: [...capped, ...[...notes].slice(0, MOST.notes), ...untold],
    hops: shown.flatMap((hop) => views.get(hop) ?? []),
    decisive: decisive && shown.indexOf(decisive),
    omittedHops,
  };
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

function hopFacts({ network }: State, hop: HeldHop, names: Names): Omit<TraceHop, 'stale' | 'steps' | 'omittedSteps'> {
  const named = (port: number): TraceHop['in'] => ({ port, portName: portWords(port, names) });
  const link = network.linkAt(hop);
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

function endOf(hop: HeldHop, { outcome, decisive, journey }: Verdict): TraceHop['end'] {
  const { trace } = hop;
  if (outcome === 'arrives' && hop === decisive) return 'arrives';
  if (!trace || trace.unjudged) return 'unjudged';
  if (journey.loop?.hop === hop) return 'loop';
  if (journey.exits.some((exit) => exit.hop === hop)) return 'leaves';
  if (journey.stranded.some((copy) => copy.hop === hop)) return 'dropped';
  if (portsOut(hop).length > 0) return undefined;
  return trace.outputs.length > 0 ? 'controller' : 'dropped';
}
