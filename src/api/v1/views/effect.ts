/** A change's effect on traffic, with what was and was not checked. */

import { someOf } from '../../../config/errors.ts';
import { isInDatabase } from '../../../config/hosts.ts';
import type { Outlook } from '../../../controller/analysis/analyst.ts';
import type { PairEffect, Tally } from '../../../controller/analysis/effects.ts';
import type { Supposition } from '../../../controller/analysis/future.ts';
import { talkerName } from '../../../controller/analysis/traffic.ts';
import type { Station } from '../../../controller/network/station-table.ts';
import { listOfKey } from '../../../openflow/rule.ts';
import type { State } from '../../state.ts';
import { EFFECT_KINDS, type Effect, type PairEffect as PairView } from '../contract/preview.ts';
import { endpointView } from './physical.ts';
import { homeOf } from './stations.ts';

const MOST_PAIRS = 1000;
const MOST_HAZARDS = 50;

const counted = (count: number, noun: string): string =>
  `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
const left = ({ concerned, checked }: Tally): number => concerned - checked;
const when = (condition: unknown, line: string): string[] => (condition ? [line] : []);

export function effectView(controller: State, supposed: Supposition, outlook: Outlook): Effect {
  const { pairs, loops, leaks, tallies, unseen } = outlook.effects;
  const rank = ({ kind, dataflow }: PairEffect): number => 2 * EFFECT_KINDS.indexOf(kind) + Number(!dataflow);
  const totals = EFFECT_KINDS.map((kind) => {
    const those = pairs.filter((pair) => pair.kind === kind);
    return [kind, { pairs: those.length, dataflows: those.filter(({ dataflow }) => dataflow).length }];
  });
  return {
    pairs: pairs
      .toSorted((a, b) => rank(a) - rank(b))
      .slice(0, MOST_PAIRS)
      .map(pairView),
    totals: Object.fromEntries(totals),
    loops: loops.slice(0, MOST_HAZARDS),
    leaks: leaks.slice(0, MOST_HAZARDS).map((leak) => ({ ...leak, exit: endpointView(controller.network, leak.exit) })),
    checked: checkedLines(controller, outlook),
    unchecked: uncheckedLines(supposed, outlook),
    partial: unseen > 0 || Object.values(tallies).some((tally) => left(tally) > 0),
  };
}

function pairView({ from, to, dataflow, ...rest }: PairEffect): PairView {
  const party = (station: Station): PairView['from'] => ({
    id: String(station.id),
    name: talkerName(station),
    vtn: homeOf(station).vtn,
  });
  return { ...rest, from: party(from), to: party(to), dataflow: dataflow && String(dataflow.number) };
}

function checkedLines({ network }: State, { effects: { tallies }, guards }: Outlook): string[] {
  const { dataflows, pairs, specimens } = tallies;
  const tried = `${counted(dataflows.checked, 'running dataflow')} and ${counted(pairs.checked, 'other pair')}`;
  const stations = network.stations.byId.size;
  const untouched =
    stations < 2
      ? 'No traffic: Weft has learned no pair of stations.'
      : `${counted(stations, 'known station')}: no traffic between them meets the change.`;
  return [
    dataflows.concerned + pairs.concerned > 0
      ? `${tried} whose traffic can meet the change, each with ping, TCP, UDP and every protocol and port that a rule on its way names.`
      : untouched,
    ...when(
      specimens.checked,
      `${counted(specimens.checked, 'more packet')}, for loops and leaks: broadcasts, and packets that fit changed flows.`,
    ),
    ...when(guards.checked, `${counted(guards.checked, 'guard')}.`),
  ];
}

function uncheckedLines({ plans }: Supposition, { effects, future }: Outlook): string[] {
  const { tallies, unseen, crowded, unjudged, away } = effects;
  const changes = plans?.flatMap((plan) => plan.changes()) ?? [];
  const lifts = plans?.some((plan) =>
    [...plan.switches.values()].some(({ settings }) =>
      [...settings].some(([key, value]) => key.startsWith('port:') && !value),
    ),
  );
  const skipped = [
    ...when(left(tallies.dataflows), counted(left(tallies.dataflows), 'running dataflow')),
    ...when(left(tallies.pairs) + unseen, counted(left(tallies.pairs) + unseen, 'pair')),
    ...when(left(tallies.specimens), `${counted(left(tallies.specimens), 'packet')} for loops and leaks`),
  ];
  return [
    ...when(skipped.length, `For lack of time: ${skipped.join(', ')}.`),
    ...when(crowded, `Some of the many protocols and ports that rules name for ${counted(crowded, 'pair')}.`),
    ...when(
      unjudged,
      `${counted(unjudged, 'pair')} whose traffic comes to an action that Weft cannot judge, such as ct or NORMAL.`,
    ),
    ...when(away.length, `What switches that are away hold now: ${someOf(away.map(future.world.switchName))}.`),
    ...when([...future.rewrites.values()].some(hasMeters), 'What meters drop, which depends on rates.'),
    ...when(changes.some(isInDatabase), "What the changes to hosts' databases do to traffic."),
    ...when(
      changes.some((change) => (change.parent || change.name).startsWith('slice:')),
      "What happens to the rules and the traffic of slices' guests.",
    ),
    ...when(lifts, 'Links and hosts behind ports that come back into use.'),
    'Hosts that Weft has not learned, and traffic that the controller answers or passes on.',
    plans
      ? 'The moment in which some switches have the change and others do not.'
      : 'What is lost until Weft has rerouted, and whether the remaining links can carry the load.',
  ];
}

function hasMeters(rewrites: ReadonlyMap<string, unknown>): boolean {
  for (const key of rewrites.keys()) if (listOfKey(key) === 'meters') return true;
  return false;
}
