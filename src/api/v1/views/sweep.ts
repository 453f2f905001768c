/** The failure of each link and each switch in turn. */
import type { Supposition } from '../../../controller/analysis/future.ts';
import { linkName } from '../../../controller/analysis/world.ts';
import type { State } from '../../state.ts';
import { byHarm, type Failure, hurts, type Sweep } from '../contract/preview.ts';
import { unjudgedLines } from './coverage.ts';

/** One answer begins no further failure after so long. */
const PATIENCE_MS = 2000;

type Candidate = Pick<Failure, 'kind' | 'id' | 'name'> & { readonly supposed: Supposition };

/** In an order that stays the same from call to call. */
function candidatesOf({ network, analyst }: State): Candidate[] {
  const world = analyst.present();
  const switches = [...network.switches.values()].filter(({ connected }) => connected);
  const links = [...network.links.values()].filter(({ up }) => up);
  const all: Candidate[] = [
    ...switches.map(
      ({ dpid }) =>
        ({ kind: 'switch', id: dpid, name: world.switchName(dpid), supposed: { failedSwitches: [dpid] } }) as const,
    ),
    ...links.map(
      (link) =>
        ({ kind: 'link', id: link.id, name: linkName(world, link), supposed: { failedLinks: [link.id] } }) as const,
    ),
  ];
  return all.sort((one, other) => other.kind.localeCompare(one.kind) || one.id.localeCompare(other.id));
}

export async function sweepView(controller: State, start: number): Promise<Sweep> {
  const { analyst, clock } = controller;
  const [candidates, deadline] = [candidatesOf(controller), clock.now() + PATIENCE_MS];
  const failures: Failure[] = [];
  let next = start;
  for (const { supposed, ...named } of candidates.slice(start)) {
    if (next > start && clock.now() > deadline) break;
    const outlook = await analyst.outlook(supposed, 'quick', next > start);
    const { pairs, slices, hazards, loads } = outlook.effects;
    const cut = pairs.filter(({ kind }) => kind === 'cut');
    const failure = {
      ...named,
      guards: outlook.guards.violations.map(({ guard }) => guard),
      slices: slices.flatMap(({ name, kind }) => (kind === 'cut' ? name : [])),
      pairs: cut.length,
      dataflows: cut.filter(({ dataflow }) => dataflow).length,
      hazards: hazards.loops.length + hazards.leaks.length,
      overloads: new Set(loads.links.flatMap(({ link, over }) => (over ? link : []))).size,
      unjudged: unjudgedLines(controller, supposed, outlook),
    };
    if (hurts(failure) || failure.unjudged.length > 0) failures.push(failure);
    next++;
    await clock.breathe();
  }
  return {
    failures: failures.sort(byHarm),
    total: candidates.length,
    next: next < candidates.length ? next : undefined,
  };
}
