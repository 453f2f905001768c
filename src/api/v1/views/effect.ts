/** A change's effect on traffic. */
import type { Outlook } from '../../../controller/analysis/analyst.ts';
import type { Supposition } from '../../../controller/analysis/future.ts';
import type { PairEffect } from '../../../controller/analysis/pair-effects.ts';
import { talkerName } from '../../../controller/analysis/traffic.ts';
import type { Station } from '../../../controller/network/station-table.ts';
import type { State } from '../../state.ts';
import { EFFECT_KINDS, type Effect, type PairEffect as PairView } from '../contract/preview.ts';
import { checkedLines, isPartial, notesOn, standingLines, unjudgedLines } from './coverage.ts';
import { endpointView } from './physical.ts';
import { homeOf } from './stations.ts';

const MOST = { pairs: 1000, hazards: 50, loads: 50 } as const;

export function effectView(controller: State, supposed: Supposition, outlook: Outlook): Effect {
  const { network } = controller;
  const { pairs, hazards, slices, loads } = outlook.effects;
  const rank = ({ kind, dataflow }: PairEffect): number => 2 * EFFECT_KINDS.indexOf(kind) + Number(!dataflow);
  const totals = EFFECT_KINDS.map((kind) => {
    const those = pairs.filter((pair) => pair.kind === kind);
    return [kind, { pairs: those.length, dataflows: those.filter(({ dataflow }) => dataflow).length }];
  });
  const unjudged = unjudgedLines(controller, supposed, outlook);
  return {
    pairs: pairs
      .toSorted((a, b) => rank(a) - rank(b))
      .slice(0, MOST.pairs)
      .map(pairView),
    totals: Object.fromEntries(totals),
    loops: hazards.loops.slice(0, MOST.hazards),
    leaks: hazards.leaks.slice(0, MOST.hazards).map((leak) => ({ ...leak, exit: endpointView(network, leak.exit) })),
    slices,
    loads: loads.links
      .slice(0, MOST.loads)
      .map((load) => ({ ...load, from: endpointView(network, load.from), to: endpointView(network, load.to) })),
    notes: notesOn(controller, supposed),
    checked: checkedLines(controller, outlook),
    unjudged,
    unchecked: [...unjudged, ...standingLines(supposed, outlook)],
    partial: isPartial(outlook.effects),
  };
}

function pairView({ from, to, dataflow, ...rest }: PairEffect): PairView {
  const party = (station: Station): PairView['from'] => ({
    id: String(station.serial),
    name: talkerName(station),
    vtn: homeOf(station).vtn,
  });
  return { ...rest, from: party(from), to: party(to), dataflow: dataflow && String(dataflow.number) };
}
