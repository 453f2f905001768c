/** The one copy of a packet that decides a walk, followed through OVN's logical tables. */
import type { HeldFlow } from '../../../../controller/analysis/datapaths.ts';
import { switchName } from '../../../../controller/network/names.ts';
import { type LogicalFlow, logicalFlowFor } from '../../../../controller/ovn/cookies.ts';
import type { Datapath } from '../../../../controller/ovn/model.ts';
import type { Stages } from '../../../../controller/ovn/stages.ts';
import { FIELDS } from '../../../../openflow/fields.ts';
import { type Hop, type Packet, wayTo } from '../../../../pipeline/index.ts';
import type { Step } from '../../../../pipeline/trace.ts';
import type { State } from '../../../state.ts';
import type { Verdict } from '../trace-verdict.ts';

export type HeldHop = Hop<HeldFlow>;
type HeldStep = Step<HeldFlow>;
export type TableStep = Extract<HeldStep, { type: 'table' }>;

/** A lookup in a logical table. */
export interface Visit {
  readonly hop: HeldHop;
  readonly step: TableStep;
  readonly datapath: Datapath;
  readonly stage: string;
  /** Nothing if no flow matches, which is how older releases drop. */
  readonly logical?: LogicalFlow;
}

/** The copy's way through one bridge. */
export interface Leg {
  readonly hop: HeldHop;
  /** Empty unless it is an integration bridge. */
  readonly stages: Stages;
  /** Each lies within the one before it. */
  readonly path: readonly HeldStep[];
  readonly visits: readonly Visit[];
}

/** Where ovn-controller keeps the logical ports. See ovn-architecture(7). */
const PORT_FIELDS = { in: FIELDS.reg14, out: FIELDS.reg15 } as const;

export function portOf({ ovn }: State, datapath: Datapath, packet: Packet, side: 'in' | 'out'): string | undefined {
  return ovn.logical.nameOn(datapath, Number(packet.read(PORT_FIELDS[side])));
}

/** A bridge whose host Weft does not know goes by its own name. */
export function hostOf({ config, network }: State, { dpid }: HeldHop): string {
  return network.observed.bridges.get(dpid)?.host ?? switchName(config, network, dpid);
}

/** The steps down to the one without steps of its own that scores highest; of equals, the last. */
function bestPath(steps: readonly HeldStep[], score: (end: HeldStep, tables: number) => number): HeldStep[] {
  let best = { score: -1, path: [] as HeldStep[] };
  const path: HeldStep[] = [];
  const descend = (within: readonly HeldStep[], above: number): void => {
    for (const step of within) {
      const tables = above + Number(step.type === 'table');
      path.push(step);
      if ('steps' in step && step.steps.length > 0) descend(step.steps, tables);
      else {
        const points = score(step, tables);
        if (points >= 0 && points >= best.score) best = { score: points, path: [...path] };
      }
      path.pop();
    }
  };
  descend(steps, 0);
  return best.path;
}

function pathOut({ trace }: HeldHop, port: number, { bytes }: Packet): HeldStep[] {
  return bestPath(trace?.steps ?? [], (end) => {
    if (end.type !== 'output' || end.port !== port) return -1;
    return Number(end.packet.bytes.every((byte, at) => byte === bytes[at]));
  });
}

/** In the last hop: the copy that Weft cannot follow, else one that leaves, else the one that gets furthest. */
function lastPath({ network }: State, { journey, arrival }: Verdict, hop: HeldHop): HeldStep[] {
  if (arrival) return pathOut(hop, arrival.port, arrival.packet);
  const { steps = [], unjudged, outputs = [] } = hop.trace ?? {};
  if (unjudged) return bestPath(steps, (end) => (end.type === 'unjudged' ? 0 : -1));
  const mirrors = new Set(outputs.flatMap((one) => (one.type === 'output' && one.mirror ? one.port : [])));
  const copies = [...journey.exits, ...journey.stranded].filter((one) => one.hop === hop && !mirrors.has(one.port));
  const addressed = copies.find((one) =>
    network.observed.stations.at(one).some(({ mac }) => mac === one.packet.read(FIELDS.eth_dst)),
  );
  const copy = addressed ?? copies[0];
  if (copy) return pathOut(hop, copy.port, copy.packet);
  // Side lookups, such as that of port security, end early. The closing drop of a whole switch is in no table.
  return bestPath(steps, (_, tables) => tables);
}

function legOf(state: State, hop: HeldHop, path: readonly HeldStep[]): Leg {
  const { ovn, network } = state;
  const [rows, bridge] = [ovn.rowsOf('southbound'), network.switches.get(hop.dpid)];
  const stages: Stages = bridge ? ovn.stagesOn(bridge) : new Map();
  const visits = path.flatMap((step): Visit | [] => {
    if (step.type !== 'table' || !rows) return [];
    const datapath = ovn.logical.datapathWith(Number(step.packet.read(FIELDS.metadata)));
    const logical = step.rule && logicalFlowFor(rows, step.rule.flow);
    const prefix = datapath?.kind === 'router' ? 'lr_' : 'ls_';
    const stage = step.rule ? logical?.stage : stages.get(step.table)?.find((name) => name.startsWith(prefix));
    return datapath && stage ? { hop, step, datapath, stage, logical } : [];
  });
  return { hop, stages, path, visits };
}

export function legsOf(state: State, verdict: Verdict): Leg[] {
  const way = verdict.decisive ? wayTo(verdict.decisive) : [];
  return way.map((hop, index) => {
    const next = way[index + 1];
    return legOf(state, hop, next?.from ? pathOut(hop, next.from.port, next.packet) : lastPath(state, verdict, hop));
  });
}
