/** How every switch reaches one edge switch, in one plane. These rules know nothing of stations. */
import type { Action, Dpid } from '../../openflow/model.ts';
import { groupRule } from '../../openflow/rule.ts';
import { GROUP_RANGE } from '../layout.ts';
import type { SeenSwitch } from '../network.ts';
import type { GeneratedRule, Placement } from '../rulebook.ts';
import { tableOf } from '../tables.ts';
import { exitOf, type Routes, type Topology } from '../topology.ts';
import { sharing } from './sharing.ts';
import { type Fields, output, rulesFor, WATCH } from './vocabulary.ts';

const rule = rulesFor('fabric');
const failovers = sharing<number, readonly [Action, GeneratedRule]>();

/** A failover group's ID is its two port numbers, so that all destinations with the same ways share one. */
export const PORTS_IN_A_GROUP_ID = 0x1000;

/** Frames that are bound for one switch. */
export interface Bearing {
  readonly dpid: Dpid;
  readonly plane: number;
  readonly fields: Fields;
  /** Where plane 0 already leads the same way, a switch needs no rule for it. */
  readonly refinesPlaneZero: boolean;
}

/** Keeps the rules that it has made, so that the rule book can tell at a glance which are as they were. */
export class RouteRules {
  private readonly made = new Map<string, readonly [flow: GeneratedRule, group?: GeneratedRule]>();

  constructor(readonly bearing: Bearing) {}

  /**
   * Two places for each switch that has a rule: the same as in `old`, or else two that are free. With `isStart`, only those switches get a rule, and
   * the ones that their frames can come to, by backups too.
   */
  placements(
    topology: Topology,
    switches: ReadonlyMap<Dpid, SeenSwitch>,
    old: readonly (Placement | undefined)[],
    isStart?: (dpid: Dpid) => boolean,
  ): (Placement | undefined)[] {
    const { dpid: destination, plane, refinesPlaneZero } = this.bearing;
    const routes = topology.towards(destination, plane);
    const base = refinesPlaneZero ? topology.towards(destination, 0) : undefined;
    const reached = isStart && reachedFrom(isStart, topology, routes);
    const placements: (Placement | undefined)[] = old.map(() => undefined);
    const places = new Map<Dpid, number>();
    const free: number[] = [];
    for (let at = 0; at < old.length; at += 2) {
      const dpid = old[at]?.dpid;
      if (dpid === undefined) free.push(at);
      else places.set(dpid, at);
    }
    const place = (at: number, dpid: Dpid, wanted: GeneratedRule | undefined): void => {
      placements[at] = wanted && (old[at]?.rule === wanted ? old[at] : { dpid, rule: wanted });
    };
    for (const vertex of topology.vertices.values()) {
      const { dpid, index } = vertex;
      if (reached?.[index] === 0 || dpid === destination) continue;
      const first = exitOf(routes.primary, vertex)?.port;
      // Only a start is sure to have the rule of plane 0.
      const differs = base && (isStart?.(dpid) === false || !sameWays(routes, base, index));
      if (!(differs ?? first !== undefined)) continue;
      const second = switches.get(dpid)?.profile.fastFailover ? exitOf(routes.backup, vertex)?.port : undefined;
      const [flow, group] = this.via(first, second);
      const at = places.get(dpid) ?? free.pop() ?? placements.length;
      place(at, dpid, flow);
      place(at + 1, dpid, group);
    }
    // A list that has grown has room to spare, and there is one for each edge switch.
    return placements.slice();
  }

  private via(first: number | undefined, second: number | undefined): readonly [GeneratedRule, GeneratedRule?] {
    const key = `${first} ${second}`;
    const rules = this.made.get(key) ?? this.make(first, second);
    this.made.set(key, rules);
    return rules;
  }

  private make(first: number | undefined, second: number | undefined): readonly [GeneratedRule, GeneratedRule?] {
    const { fields, refinesPlaneZero } = this.bearing;
    const route = (...actions: Action[]): GeneratedRule =>
      rule(tableOf('forward'), refinesPlaneZero ? 20 : 10, fields, [...actions, WATCH], { towards: this.bearing });
    if (first === undefined) return [route()];
    if (second === undefined || Math.max(first, second) >= PORTS_IN_A_GROUP_ID) return [route(output(first))];
    const id = GROUP_RANGE.first + first * PORTS_IN_A_GROUP_ID + second;
    const [action, group] = failovers(id, () => {
      const buckets = [first, second].map((port) => ({ weight: 0, watchPort: port, actions: [output(port)] }));
      return [
        { type: 'group', group: id },
        { ...groupRule({ id, type: 'ff', buckets }), purpose: 'fabric' },
      ];
    });
    return [route(action), group];
  }
}

/** 1 at the index of each switch that is reached. */
function reachedFrom(isStart: (dpid: Dpid) => boolean, { vertices }: Topology, routes: Routes): Uint8Array {
  const reached = new Uint8Array(vertices.size);
  const ahead = [...vertices.values()].filter(({ dpid }) => isStart(dpid));
  for (let at = ahead.pop(); at; at = ahead.pop()) {
    if (reached[at.index]) continue;
    reached[at.index] = 1;
    for (const exit of [exitOf(routes.primary, at), exitOf(routes.backup, at)]) if (exit) ahead.push(exit.to);
  }
  return reached;
}

function sameWays(a: Routes, b: Routes, index: number): boolean {
  return a.primary[index] === b.primary[index] && a.backup[index] === b.backup[index];
}
