/** Looks for the loops and leaks that a change would bring about, for any frame from any port. */
import { isGenerated } from '../../fabric/layout.ts';
import { type Endpoint, endpointKey } from '../../fabric/network.ts';
import { ENTRY_TABLE } from '../../fabric/tables.ts';
import { FIELDS } from '../../openflow/fields.ts';
import { termOf, VLAN_PRESENT } from '../../openflow/match.ts';
import type { Dpid, Flow, Match } from '../../openflow/model.ts';
import type { Rule } from '../../openflow/rule.ts';
import { resubmits } from '../../pipeline/index.ts';
import {
  type Crossed,
  Crossing,
  Effort,
  type Flock,
  NONE,
  noFindings,
  type PacketSet,
  Space,
  type Spread,
  spread,
  TooHard,
  type Walked,
} from '../../pipeline/proof/index.ts';
import type { Steps } from '../../runtime/steps.ts';
import { blameForDoubt } from './blame.ts';
import type { HeldFlow } from './datapaths.ts';
import { Diversions, fixedIn, framesOnLinks } from './diversions.ts';
import {
  type Entrance,
  entering,
  entrancesOfTenant,
  onVlan,
  roundOf,
  strangersAt,
  strayEntrances,
  witnessFrom,
} from './entrances.ts';
import { isReport } from './foreign-rules.ts';
import type { Future } from './future.ts';
import { type Hazards, type Leak, type Loop, leaksOf } from './hazards.ts';
import { livePorts, pluggedIn, type World, type WorldParts } from './world.ts';

/** With more changed flows on a switch, all its frames are tried at once, and not each flow's in turn. */
const FEW_FLOWS = 64;

/** Once a leak is known, the search for more gets only this share of the effort. */
const SHARE_ONCE_FOUND = 1 / 8;

/** Of a rule that is not Weft's: as it would be, or as it was. */
interface Write {
  readonly rule: Rule;
  readonly isRemoved: boolean;
}

type Outputs = ReadonlyMap<number, readonly Flock[]>;

export class HazardSearch {
  private readonly loops = new Map<string, Loop>();
  private readonly leaks = new Map<string, Leak>();
  private readonly doubts = new Set<string>();
  private readonly strays = new Map<string, Endpoint>();
  private readonly before: World;
  private readonly after: World;
  private readonly effort: Effort;
  private space?: Space;
  /** Frames on links that would newly leave by the port of a tenant whose mark they do not bear. */
  private misdirected: PacketSet = NONE;
  private isLinkAffected = false;

  /** A job has no use for `strays`, and so is spared the work where it can make no hazard. */
  constructor(
    private readonly parts: WorldParts,
    present: World,
    private readonly future: Future,
    allowance: number,
    private readonly findsStrays = true,
  ) {
    this.before = pluggedIn(present);
    this.after = pluggedIn(future.world);
    this.effort = new Effort(allowance);
  }

  *run(): Steps<Hazards> {
    let isPartial = false;
    try {
      if (this.findsStrays || this.canHaveHazards) yield* this.search();
    } catch (error) {
      if (!(error instanceof TooHard)) throw error;
      isPartial = true;
    }
    const { loops, leaks, doubts, strays } = this;
    return {
      loops: [...loops.values()],
      leaks: [...leaks.values()],
      doubts: [...doubts],
      strays: [...strays.values()],
      isPartial,
    };
  }

  private get hasNeighbours(): boolean {
    return this.after.fabric.policies().size > 1;
  }

  private get canHaveHazards(): boolean {
    return this.hasNeighbours || this.parts.network.links.size + this.future.alterations.newLinks.length > 0;
  }

  private *search(): Steps {
    const { future, before, after } = this;
    const written = this.foreignWrites();
    if (written.size + future.altered.size + future.generated.size === 0) return;
    const diversions = yield* Diversions.of(this.parts, future);
    for (const dpid of new Set([...written.keys(), ...future.altered])) {
      const isAltered = future.altered.has(dpid) && diversions.has(dpid);
      if (written.has(dpid) || isAltered)
        yield* this.tryAtSwitch(dpid, isAltered ? undefined : written.get(dpid), diversions);
    }
    if (diversions.isEmpty) return;
    const tenants = [...after.fabric.policies().keys()];
    const changed = tenants.filter((vtn) => before.fabric.policies().get(vtn) !== after.fabric.policies().get(vtn));
    const portsOn = ({ fabric: { portMap } }: World, dpid: Dpid): string =>
      portMap
        .portsOf(dpid)
        .flatMap((port) => portMap.at({ dpid, port }).map(({ vtn, vlan }) => `${port} ${vlan} ${vtn}`))
        .join();
    const isRemapped = [...future.generated.keys()].some(
      (dpid) => diversions.has(dpid) && portsOn(before, dpid) !== portsOn(after, dpid),
    );
    const isReshaped = isRemapped || before.fabric.topology !== after.fabric.topology;
    const suspects = [
      ...tenants.filter(
        (vtn) => this.misdirected !== NONE && this.sets.and(this.misdirected, this.marksOf(vtn)) !== NONE,
      ),
      ...changed.filter((vtn) => diversions.canMeet(vtn)),
      ...(isReshaped ? tenants.filter((vtn) => diversions.canMeet(vtn)) : []),
      ...(this.isLinkAffected ? tenants.filter((vtn) => diversions.canDisguise(vtn)) : []),
    ];
    for (const vtn of new Set(suspects)) {
      if (this.leaks.size > 0 && this.effort.spent > this.effort.limit * SHARE_ONCE_FOUND) throw new TooHard();
      yield* this.tryTenant(vtn);
    }
  }

  private get sets(): Space {
    this.space ??= new Space(this.effort);
    return this.space;
  }

  private marksOf(vtn: string): PacketSet {
    return this.sets.once(`marks ${vtn}`, () => framesOnLinks(this.parts.network, this.after, this.sets, vtn));
  }

  private foreignWrites(): Map<Dpid, Write[]> {
    const written = new Map<Dpid, Write[]>();
    for (const [dpid, rewrites] of this.future.rewrites) {
      const holdings = this.parts.network.switches.get(dpid)?.holdings;
      for (const [key, after] of rewrites) {
        const rule = after ?? holdings?.get(key);
        if (!rule || rule.list === 'meters' || isGenerated(rule)) continue;
        const write = { rule, isRemoved: !after };
        written.get(dpid)?.push(write) ?? written.set(dpid, [write]);
      }
    }
    return written;
  }

  /** Any new hazard begins with something that a switch sends and did not send before. */
  private *tryAtSwitch(dpid: Dpid, writes: readonly Write[] | undefined, diversions: Diversions): Steps {
    const { after } = this;
    const isDiverted = !diversions.isEmpty;
    if (!isDiverted && !this.findsStrays) return;
    yield* this.future.layOutLarge();
    const flows = writes?.map(({ rule }) => entryFlowOf(rule));
    const isPlain = flows?.every(Boolean) && flows.length <= FEW_FLOWS && !this.comesBack(dpid);
    const onlyDrops =
      isPlain && writes?.every(({ rule, isRemoved }) => !isRemoved && entryFlowOf(rule)?.actions.every(isReport));
    for (const match of isPlain ? (flows?.map((flow) => flow?.match ?? []) ?? []) : [[]]) {
      const walked: Walked = new Map();
      const named = termOf(match, 'in_port')?.value;
      for (const port of livePorts(after, dpid).filter((one) => named === undefined || BigInt(one) === named)) {
        for (const start of this.entrancesAt({ dpid, port }, match)) {
          const isStray =
            this.findsStrays &&
            !start.vtn &&
            (after.peer(start) ? diversions.has(dpid) : after.fabric.portMap.at(start).length === 0);
          if ((isDiverted && !onlyDrops) || isStray) yield* this.tryEntrance(start, isStray, walked);
        }
      }
    }
  }

  /** Whether a packet can come to the first table again, and then match what it did not match when it came in. */
  private comesBack(dpid: Dpid): boolean {
    const { tables = new Map(), groups = new Map() } = this.after.datapath(dpid) ?? {};
    for (const table of tables.values()) if (table.resubmitting > 0) return true;
    for (const { group } of groups.values())
      for (const { actions } of group.buckets) if (resubmits(actions)) return true;
    return false;
  }

  private entrancesAt(end: Endpoint, match: Match): Entrance[] {
    const { sets: space, after } = this;
    const mapped = after.fabric.portMap
      .at(end)
      .flatMap(({ vlan, vtn }) => entering(space, end, match, onVlan(vlan)).map((one) => ({ ...one, vtn })));
    return [...mapped, ...strayEntrances(after, space, end, match).filter(({ set }) => set !== NONE)];
  }

  private *tryEntrance(start: Entrance, isStray: boolean, ofLinks: Walked): Steps {
    const { before, after } = this;
    const { space } = start.packets;
    const [old, now] = [yield* crossing(before, start), yield* crossing(after, start)];
    const isRewired = (port: number): boolean =>
      JSON.stringify(before.peer({ dpid: start.dpid, port })) !==
      JSON.stringify(after.peer({ dpid: start.dpid, port }));
    const leaving = beyond(space, now.outputs, old.outputs, isRewired);
    const isOfLink = after.peer(start) !== undefined;
    const lost = [...beyond(space, old.outputs, now.outputs).values()].flat().map(({ set }) => set);
    // On a link, tagged frames are the tenants'; and of the rest, only those that go somewhere now are likely to come.
    const tagged = after.fabric.usesSwitch(start.dpid)
      ? start.packets.where(FIELDS.vlan_tci, VLAN_PRESENT, VLAN_PRESENT)
      : NONE;
    const isAltered = isOfLink
      ? space.without(space.anyOf([...lost, space.without(old.doubtful, now.doubtful)]), tagged) !== NONE
      : leaving.size + lost.length > 0 || old.doubtful !== now.doubtful;
    if (isStray && isAltered) this.strays.set(endpointKey(start), { dpid: start.dpid, port: start.port });
    if (!this.canHaveHazards || (leaving.size === 0 && space.without(now.doubtful, old.doubtful) === NONE)) return;
    const walked = yield* spread(after, start, {
      first: { ...now, outputs: leaving },
      walked: isOfLink ? ofLinks : undefined,
    });
    for (const exit of isOfLink && this.hasNeighbours ? walked.exits : []) {
      const owners = after.fabric.portMap.at(exit).map(({ vtn }) => vtn);
      const rightly = (vtn: string): PacketSet =>
        space.without(this.marksOf(vtn), space.anyOf(strangersAt(after, exit, vtn).map(([, set]) => set)));
      if (owners.length === 0) continue;
      const own = space.anyOf(owners.map(rightly));
      this.misdirected = space.or(this.misdirected, space.and(fixedIn(start), space.without(exit.set, own)));
      this.isLinkAffected = true;
    }
    yield* this.compare(start, walked);
  }

  private *tryTenant(vtn: string): Steps {
    const walked: Walked = new Map();
    for (const start of entrancesOfTenant(this.after, new Space(this.effort), vtn))
      yield* this.compare(start, yield* spread(this.after, start, { walked }));
  }

  /** Keeps what the same frames do not do already. */
  private *compare(start: Entrance, now: Spread<HeldFlow>): Steps {
    const { before, after } = this;
    const { space } = start.packets;
    const leaks = leaksOf(after, now, start.vtn);
    if (leaks.size + now.loops.length + now.doubts.length === 0) return;
    const old = yield* spread(before, start, { like: now });
    const vlan = after.fabric.portMap.at(start).find(({ vtn }) => vtn === start.vtn)?.vlan ?? 0;
    const oldLeaks = leaksOf(before, old, start.vtn && before.attachmentAt(start, vlan)?.vtn);
    const newIn = (set: PacketSet, olds: readonly { set: PacketSet }[]): PacketSet =>
      space.without(space.possibly(set), space.possibly(space.anyOf(olds.map((one) => one.set))));
    for (const [key, { set, ...leak }] of leaks) {
      const fresh = newIn(set, [oldLeaks.get(key) ?? []].flat());
      if (fresh !== NONE && !this.leaks.has(key)) this.leaks.set(key, { ...witnessFrom(start, fresh), ...leak });
    }
    for (const loop of now.loops) {
      const [fresh, switches] = [newIn(loop.set, old.loops), roundOf(after, loop)];
      const key = switches.toSorted().join();
      if (fresh !== NONE && !this.loops.has(key)) this.loops.set(key, { ...witnessFrom(start, fresh), switches });
    }
    for (const doubt of now.doubts)
      if (newIn(doubt.set, [...old.doubts, ...now.loops]) !== NONE) this.doubts.add(blameForDoubt(after, doubt).reason);
  }
}

function entryFlowOf(rule: Rule | undefined): Flow | undefined {
  return rule?.list === 'flows' && rule.flow.table === ENTRY_TABLE ? rule.flow : undefined;
}

function* crossing(world: World, start: Entrance): Steps<Crossed<HeldFlow> & { doubtful: PacketSet }> {
  const { space } = start.packets;
  const datapath = world.datapath(start.dpid);
  const { outputs, findings } = datapath
    ? yield* new Crossing(space, start.dpid, datapath).run(start)
    : { outputs: new Map(), findings: noFindings<HeldFlow>() };
  return { outputs, findings, doubtful: space.anyOf(findings.doubts.map(({ set }) => set)) };
}

/** What `one` sends and `other` does not. */
function beyond(space: Space, one: Outputs, other: Outputs, isNew?: (port: number) => boolean): Outputs {
  const more = new Map<number, Flock[]>();
  for (const [port, flocks] of one) {
    const known = isNew?.(port) ? [] : (other.get(port) ?? []);
    const fresh = flocks
      .map(({ packets, set }) => ({
        packets,
        set: space.without(set, known.find((old) => old.packets.hasFramesOf(packets))?.set ?? NONE),
      }))
      .filter(({ set }) => set !== NONE);
    if (fresh.length > 0) more.set(port, fresh);
  }
  return more;
}
