/** A walk in OVN's words. */
import type { HeldFlow } from '../../../controller/analysis/datapaths.ts';
import type { Dpid } from '../../../openflow/model.ts';
import type { State } from '../../state.ts';
import type { LogicalFlow, LogicalStep } from '../contract/ovn.ts';
import { dropOf } from './ovn/drops.ts';
import { logicalFlowOn } from './ovn/flows.ts';
import { type Happening, happeningsOf } from './ovn/steps.ts';
import { type HeldHop, hostOf, legsOf } from './ovn/way.ts';
import type { Verdict } from './trace-verdict.ts';

export interface OvnWords {
  /** Takes the place of the verdict's own. */
  readonly summary?: string;
  readonly logical: LogicalStep[];
  readonly notes: readonly string[];
}

/** A packet that goes round and round between routers has no end of them. */
const MOST_STEPS = 40;

const LIST = new Intl.ListFormat('en-GB');

function withPassed({ summary }: Verdict, happenings: readonly Happening[]): string | undefined {
  const passed = new Set(happenings.flatMap((one) => one.passed ?? []));
  return passed.size > 0 ? `${summary} It passes ${LIST.format(passed)}.` : undefined;
}

/** Nothing if OVN has had no part in the walk. `shown` are the hops that the answer has, which the steps point at. */
export function inOvnWords(
  state: State,
  verdict: Verdict,
  shown: readonly HeldHop[] = verdict.journey.hops,
): OvnWords | undefined {
  const { outcome, decisive, journey } = verdict;
  const legs = state.ovn.rowsOf('southbound') ? legsOf(state, verdict) : [];
  if (!decisive || !legs.some(({ stages }) => stages.size > 0)) return undefined;
  const happenings = happeningsOf(state, legs);
  const found = journey.loop ? undefined : dropOf(state, legs);
  // A router keeps the packet while it asks for the next hop, so that may not be its end.
  const isHeld = outcome === 'unknown' && found?.visit?.stage === 'lr_in_arp_request';
  const drop = outcome === 'lost' || isHeld ? found : undefined;
  const dropped = drop && `${isHeld ? 'held' : 'dropped'} on ${hostOf(state, decisive)} ${drop.words}`;
  const ending: Happening[] = dropped
    ? [{ kind: isHeld ? 'held' : 'drop', text: dropped, hop: decisive, visit: drop.visit }]
    : [];
  const logical = [...happenings.slice(0, MOST_STEPS), ...ending].map(({ kind, text, hop, visit }) => ({
    kind,
    text,
    hop: shown.includes(hop) ? shown.indexOf(hop) : undefined,
    flow: visit?.step.rule && logicalFlowOf(state, visit.hop.dpid, visit.step.rule),
  }));
  const notes = [
    ...state.ovn.away.map(({ name }) => `OVN's ${name} database is away, so its names may be stale or missing.`),
    ...(happenings.length > MOST_STEPS ? [`${happenings.length - MOST_STEPS} logical steps are left out.`] : []),
  ];
  const goesOn = outcome === 'arrives' || outcome === 'leaves';
  const summary = goesOn ? withPassed(verdict, happenings) : dropped && `It is ${dropped}.`;
  return { summary, logical, notes };
}

export function logicalFlowOf(state: State, dpid: Dpid, { flow }: HeldFlow): LogicalFlow | undefined {
  const bridge = state.network.switches.get(dpid);
  return bridge && logicalFlowOn(state, bridge, flow);
}
