/** One slice on one switch: what its guest has put there. It outlasts the guest's connections. */
import { JobError } from '../../config/errors.ts';
import type { Fabric } from '../../fabric/fabric.ts';
import { TENANT_COOKIE_MASK } from '../../fabric/layout.ts';
import { whyUnfit } from '../../fabric/network.ts';
import type { Estate } from '../../fabric/slices/actions.ts';
import type { Slice } from '../../fabric/slices/compiler.ts';
import { checkGuestGroup, checkGuestMeter } from '../../fabric/slices/cut.ts';
import { Denied } from '../../fabric/slices/denied.ts';
import { GROUP_IDS, GUEST_GROUPS, GUEST_METERS, GUEST_TABLES, sliceCookie } from '../../fabric/slices/layout.ts';
import { Plot } from '../../fabric/slices/plot.ts';
import type { Area, Territory } from '../../fabric/slices/territory.ts';
import type { Group, Meter, Version } from '../../openflow/model.ts';
import { groupKey, groupRule, meterKey, meterRule, referencesOf } from '../../openflow/rule.ts';
import type { Packet } from '../../pipeline/index.ts';
import type { Clock } from '../../runtime/clock.ts';
import type { Switch } from '../switches/switch.ts';
import { type GuestFlow, GuestFlows } from './guest-flows.ts';
import { GuestNumbered } from './guest-numbered.ts';
import { Placer } from './placer.ts';
import { Shields } from './shields.ts';

/** Why a flow left (OpenFlow 1.3.5, section 7.4.2). */
export const REMOVED = { idle: 0, hard: 1, delete: 2, group: 3 } as const;

/** Flows with an idle timeout are read this often, and less often where there are many. */
const COUNTING = { everyMs: 500, flowsPerSecond: 4000 } as const;

export class Lease {
  readonly placer: Placer;
  readonly flows: GuestFlows;
  readonly groups: GuestNumbered<Group>;
  readonly meters: GuestNumbered<Meter>;
  estate: Estate;
  /** The last generation ID that the guest has given with a role. */
  generation?: bigint;
  /** Hears of each flow that goes without the guest's having replaced it. */
  onRemoved: (flow: GuestFlow, reason: number) => void = () => {};
  private readonly shields: Shields;
  /** That of the guest, while it is connected. */
  private version?: Version;
  private hasUnfit = false;
  private countedAt = 0;
  private counting?: Promise<void>;

  constructor(
    public slice: Slice,
    private territory: Territory,
    readonly target: Switch,
    private readonly fabric: Fabric,
    private readonly clock: Clock,
  ) {
    const placer = new Placer(fabric.rules, target, slice);
    this.placer = placer;
    this.shields = new Shields(placer);
    this.groups = new GuestNumbered<Group>(
      {
        most: GUEST_GROUPS,
        errors: { exists: 'OFPGMFC_GROUP_EXISTS', unknown: 'OFPGMFC_UNKNOWN_GROUP', full: 'OFPGMFC_OUT_OF_GROUPS' },
        ruleOf: (group, id) => groupRule({ ...group, id }),
        freeId: (own) => GROUP_IDS.find((id) => !own.has(id) && !placer.isTaken(groupKey(id))),
      },
      placer,
    );
    this.meters = new GuestNumbered<Meter>(
      {
        most: GUEST_METERS,
        errors: { exists: 'OFPMMFC_METER_EXISTS', unknown: 'OFPMMFC_UNKNOWN_METER', full: 'OFPMMFC_OUT_OF_METERS' },
        ruleOf: (meter, id) => meterRule({ ...meter, id }),
        freeId: (own) => this.freeMeter(own),
      },
      placer,
    );
    this.estate = this.survey();
    this.flows = new GuestFlows(this.estate, placer, clock);
    this.refit();
  }

  get flowLimit(): number | undefined {
    return this.slice.datapaths.get(this.target.dpid)?.flow_limit ?? this.slice.flow_limit;
  }

  /** The slice's config or the flowspace on the switch may have changed. */
  update(slice: Slice, territory: Territory): void {
    if (slice === this.slice && territory === this.territory) return;
    if (slice.name !== this.slice.name) this.placer.rename(slice);
    this.slice = slice;
    this.territory = territory;
    this.refit();
  }

  /** Takes all off the switch. It can come back by `update`, as long as `settle` is not called. */
  vacate(): void {
    if (this.territory.areas.length > 0) this.update(this.slice, { ...this.territory, areas: [] });
  }

  guestIs(version: Version | undefined): void {
    this.version = version;
    this.refit();
  }

  /** No job is under way, so what does not fit now goes for good. */
  settle(): void {
    if (!this.hasUnfit) return;
    this.hasUnfit = false;
    this.remove(this.flows.unfit(), REMOVED.delete);
    this.groups.removeUnfit();
    this.meters.removeUnfit();
  }

  remove(flows: readonly GuestFlow[], reason: number): void {
    for (const flow of flows) {
      this.flows.remove(flow);
      this.onRemoved(flow, reason);
    }
  }

  /** The flows that use a group or meter, by its key with the guest's ID. */
  usersOf(key: string): GuestFlow[] {
    return [...this.flows.all()].filter(({ written }) =>
      referencesOf({ list: 'flows', key: '', flow: written }).includes(key),
    );
  }

  /** The first half of a change to a group. Throws `Denied` if a flow that uses it would reach someone else. */
  narrowUsersOf(group: Group): void {
    const { estate, groups } = this;
    const id = groups.get(group.id)?.id;
    if (id === undefined) return;
    checkGuestGroup(estate.plot, group);
    this.flows.narrow(this.usersOf(groupKey(group.id)), {
      ...estate,
      group: (wanted) => (wanted === group.id ? { written: group, id } : groups.get(wanted)),
    });
  }

  /** Where a flow's packets may go depends on its groups, so those that use this one are cut again. */
  putGroup(command: 'add' | 'modify' | 'add_or_mod', group: Group): () => void {
    checkGuestGroup(this.estate.plot, group);
    const undo = this.groups.put(command, group);
    const recut = (): void => this.flows.refresh(this.usersOf(groupKey(group.id)));
    recut();
    return () => {
      undo();
      recut();
    };
  }

  /** A packet for a guest who is away. */
  drop(area: Area, packet: Packet): void {
    this.shields.drop(this.estate.plot, this.slice.number, area, packet, this.clock.now());
  }

  /** Reads the flows' counters, unless the last reading is younger than this. */
  count(maxAge: number): Promise<void> {
    if (this.flows.size === 0 || this.clock.now() - this.countedAt < maxAge) return Promise.resolve();
    this.counting ??= this.readCounters().finally(() => {
      this.counting = undefined;
    });
    return this.counting;
  }

  /** Weft times flows out itself: a flow is idle only if all the rules that it was cut into are. */
  async expire(): Promise<void> {
    const now = this.clock.now();
    const isOver = (seconds: number, since: number, at: number): boolean => seconds > 0 && at - since >= seconds * 1000;
    this.shields.expire(now);
    const timed = (): GuestFlow[] =>
      [...this.flows.all()].filter(({ written }) => written.idleTimeout + written.hardTimeout > 0);
    if (timed().length === 0) return;
    if (this.target.synced)
      await this.count(Math.max(COUNTING.everyMs, (1000 * this.flows.size) / COUNTING.flowsPerSecond));
    this.remove(
      timed().filter(({ written, modifiedAt }) => isOver(written.hardTimeout, modifiedAt, now)),
      REMOVED.hard,
    );
    this.remove(
      timed().filter(({ written, usedAt }) => isOver(written.idleTimeout, usedAt, this.countedAt)),
      REMOVED.idle,
    );
  }

  private async readCounters(): Promise<void> {
    const { live } = this.target;
    const canSelect = live.dialect.version > 1 || live.dialect.nicira;
    const own = canSelect && { cookie: sliceCookie(this.slice.number), cookieMask: TENANT_COOKIE_MASK };
    const askedAt = this.clock.now();
    this.flows.count(await this.target.list('flows', { filter: { match: [], ...own } }));
    this.countedAt = askedAt;
  }

  private refit(): void {
    const { disabled, drop_policy = 'exact', number, name } = this.slice;
    const estate = this.survey();
    const { plot } = estate;
    const isAway = this.version === undefined;
    this.estate = estate;
    this.shields.place(plot, number, !disabled && (isAway ? drop_policy === 'exact' : this.version === 1));
    const guest = disabled ? { ...estate, plot: new Plot(name, { ...this.territory, areas: [] }, false) } : estate;
    this.groups.refit((group) => guest.plot.areas.length > 0 && isAllowed(() => checkGuestGroup(plot, group)));
    this.meters.refit((meter) => guest.plot.areas.length > 0 && isAllowed(() => checkGuestMeter(plot, meter)));
    this.flows.recut(guest);
    this.hasUnfit = true;
  }

  private survey(): Estate {
    const { slice, target } = this;
    const floods = slice.datapaths.get(target.dpid)?.flood ?? slice.flood ?? false;
    return {
      plot: new Plot(slice.name, this.territory, floods),
      sliceNumber: slice.number,
      tables: whyUnfit(target) ? 1 : GUEST_TABLES,
      punts: this.version !== undefined || slice.drop_policy !== 'rule',
      group: (id) => this.groups.get(id),
      meter: (id) => this.meters.get(id)?.id,
    };
  }

  private freeMeter(own: ReadonlySet<number>): number | undefined {
    try {
      for (let index = 0; index < GUEST_METERS; index++) {
        const id = this.fabric.guestMeter(this.slice.origin, index);
        if (!own.has(id) && !this.placer.isTaken(meterKey(id))) return id;
      }
    } catch (error) {
      if (!(error instanceof JobError)) throw error;
    }
    return undefined;
  }
}

function isAllowed(check: () => void): boolean {
  try {
    check();
    return true;
  } catch (error) {
    if (error instanceof Denied) return false;
    throw error;
  }
}
