/**
 * Finds redirects that some packet would go round for ever. One to a vExternal ends the walk, so only those into
 * vRouters can. Sets of packets are followed from there through filters and routes, as policy-rules.ts lays them out.
 */
import { netmaskOf } from '../../config/prefix.ts';
import { ETHERTYPE } from '../../packet/index.ts';
import type { Fields } from '../rules/vocabulary.ts';
import { isHopStage, type Stage } from '../tables.ts';
import type { Route, Router, Speaker } from '../tenant/model.ts';
import type { FilterClause } from './filters.ts';
import { alternativesOf, type FlowList } from './flow-list.ts';
import { ANY, beforeRewrite, hasPacket, Layout, meet, overlaid, type Pattern } from './header-patterns.ts';

/** A tenant is resolved in one step. A loop that is not found does no harm: its packets are dropped at the last hop. */
const MAX_STEPS = 300_000;

/** Stands for the address of a station that no flow list names. */
const SOME_STATION = 0n;

/** Packets as they were at the start, and what has been done to them since. */
interface Walk {
  readonly within: Pattern;
  readonly except: readonly Pattern[];
  readonly rewrite: Pattern;
  readonly redirects: readonly { readonly path: string; readonly rewrite: Pattern }[];
  /** The vRouters since the last redirect. Routes alone may go round too, but that is not the redirects' doing. */
  readonly routed: readonly Router[];
}

/** The paths of its entries. */
type Loop = string[] | undefined;
type Onward = (walk: Walk) => Loop;

/** One way on for the packets that match, unless an earlier choice has taken them. */
interface Choice {
  readonly matches: readonly Pattern[];
  /** It may be passed over, so later choices can get its packets too. */
  readonly isOptional?: boolean;
  readonly onward?: Onward;
}

const placeKey = (stage: Stage, number: number | undefined): string => `${stage} ${number}`;

class LoopSearch {
  private readonly layout = new Layout();
  private readonly filters = new Map<string, FilterClause[]>();
  private readonly patterns = new Map<FlowList, Pattern[]>();
  private steps = 0;

  constructor(
    clauses: readonly FilterClause[],
    private readonly routers: readonly Router[],
  ) {
    for (const clause of clauses.toSorted((a, b) => b.priority - a.priority)) {
      const { post, joint } = clause;
      if (!isHopStage(post.stage) || (joint && !(joint.isRouter && joint.link))) continue;
      const key = placeKey(post.stage, post.link ?? post.tag);
      const filter = this.filters.get(key) ?? [];
      filter.push(clause);
      this.filters.set(key, filter);
    }
  }

  find(): Loop {
    const start: Walk = { within: ANY, except: [], rewrite: ANY, redirects: [], routed: [] };
    for (const key of this.filters.keys()) {
      const loop = this.through([key], () => undefined)(start);
      if (loop) return loop;
    }
    return undefined;
  }

  private readonly spend = (steps: number): boolean => {
    this.steps += steps;
    return this.steps <= MAX_STEPS;
  };

  private choose(walk: Walk, choices: readonly Choice[]): Loop {
    const except = [...walk.except];
    for (const { matches, isOptional, onward } of choices) {
      if (!this.spend(1 + matches.length)) return undefined;
      const taken = matches
        .flatMap((match) => beforeRewrite(match, walk.rewrite) ?? [])
        .filter((match) => meet(match, walk.within));
      for (const match of onward ? taken : []) {
        const within = overlaid(walk.within, match);
        const isReached = this.spend(except.length) && hasPacket(within, except, this.spend);
        const loop = isReached && onward?.({ ...walk, within, except: except.filter((one) => meet(one, within)) });
        if (loop) return loop;
      }
      for (const match of isOptional ? [] : taken) except.push(match);
    }
    return undefined;
  }

  private rewritten(walk: Walk, fields: Fields): Walk {
    return { ...walk, rewrite: overlaid(walk.rewrite, this.layout.patternOf(fields)) };
  }

  private matchesOf(list: FlowList): Pattern[] {
    const matches = this.patterns.get(list) ?? alternativesOf(list).map(({ fields }) => this.layout.patternOf(fields));
    this.patterns.set(list, matches);
    return matches;
  }

  /** Through the filters at these places, in order. */
  private through([key, ...rest]: readonly string[], last: Onward): Onward {
    if (key === undefined) return last;
    const next = this.through(rest, last);
    return (walk) => {
      const entries = (this.filters.get(key) ?? []).map((clause) => ({
        matches: this.matchesOf(clause.list),
        isOptional: clause.monitored,
        onward: this.effectOf(clause, next),
      }));
      return this.choose(walk, [...entries, { matches: [ANY], onward: next }]);
    };
  }

  private effectOf({ path, effect }: FilterClause, next: Onward): Onward | undefined {
    if (effect.kind !== 'pass' && effect.kind !== 'redirect') return undefined;
    const marks = { vlan_pcp: effect.marks?.priority, ip_dscp: effect.marks?.dscp };
    if (effect.kind === 'pass') return (walk) => next(this.rewritten(walk, marks));
    const { into, source, destination } = effect;
    if (!into) return undefined;
    return (arriving) => {
      const walk = this.rewritten(arriving, { ...marks, eth_src: source, eth_dst: destination });
      const { rewrite, redirects } = walk;
      const first = redirects.findIndex(
        (one) => one.path === path && one.rewrite.mask === rewrite.mask && one.rewrite.value === rewrite.value,
      );
      if (first >= 0) return redirects.slice(first).map((one) => one.path);
      return this.enter(into)({ ...walk, redirects: [...redirects, { path, rewrite }], routed: [] });
    };
  }

  private enter({ link, router: name }: Speaker): Onward {
    const router = this.routers.find((one) => one.name === name);
    const addressed = (ip_dst: Fields['ip_dst']): Pattern[] => [
      this.layout.patternOf({ eth_type: ETHERTYPE.ipv4, ip_dst }),
    ];
    return this.through([placeKey('router_in', link)], (walk) => {
      if (!router || walk.routed.includes(router)) return undefined;
      return this.choose({ ...walk, routed: [...walk.routed, router] }, [
        ...router.interfaces.map(({ prefix }) => ({ matches: addressed(prefix.address) })),
        ...router.routes.map((route) => ({
          matches: addressed([route.destination.address, netmaskOf(route.destination)]),
          onward: (routed: Walk) => this.leave(route, routed),
        })),
      ]);
    });
  }

  private leave({ out, via }: Route, walk: Walk): Loop {
    const neighbour = this.routers
      .flatMap(({ interfaces }) => interfaces)
      .find(({ bridge, prefix }) => bridge === out.bridge && prefix.address === via);
    const places = [placeKey('router_out', out.link), placeKey('bridge_in', out.link), placeKey('bridge', out.tag)];
    const onward = neighbour
      ? this.through([...places, placeKey('bridge_to_router', neighbour.link)], this.enter(neighbour))
      : this.through(places, () => undefined);
    return onward(this.rewritten(walk, { eth_src: out.mac, eth_dst: neighbour?.mac ?? SOME_STATION }));
  }
}

/** The paths of the entries of one loop, in order; none if there is no loop. */
export function findLoop(clauses: readonly FilterClause[], routers: readonly Router[]): string[] {
  return new LoopSearch(clauses, routers).find() ?? [];
}
