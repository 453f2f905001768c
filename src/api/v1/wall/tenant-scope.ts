/** What belongs to a tenant's view. The tenant is one of Weft's own, or a logical network of OVN. */

import type { LogicalTenant } from '../../../controller/ovn/model.ts';
import type { State } from '../../state.ts';
import type { Link, Switch } from '../contract/network.ts';
import type { BoardAlarm } from '../contract/wall.ts';
import { logicalFaults, stationIdOf } from '../views/observed/tenants.ts';
import { type Facts, type Scope, shown, targetOf } from './scope.ts';

/** A dataflow on one link. */
interface Crossing {
  readonly link: string;
  /** The switch that receives. */
  readonly to: string;
  readonly bitRate: number;
}

interface Tenancy {
  /** The switches with its ports. */
  readonly edges: Iterable<string>;
  readonly crossings: readonly Crossing[];
  faults(dpids: ReadonlySet<string>): BoardAlarm[];
}

/** In words of its own. A link that is down with its switch has no alarm. */
function outages(switches: readonly Switch[], links: readonly Link[]): BoardAlarm[] {
  const present = new Map(switches.filter(({ state }) => state !== 'away').map(({ dpid, name }) => [dpid, name]));
  const away = switches
    .filter(({ dpid }) => !present.has(dpid))
    .map(
      ({ dpid, name, since }) =>
        ({ id: dpid, severity: 'critical', message: `Switch ${name} is away`, since }) as const,
    );
  const down = links
    .filter(({ state, a, b }) => state === 'down' && present.has(a.dpid) && present.has(b.dpid))
    .map(({ id, a, b, since }) => {
      const message = `The link between ${present.get(a.dpid)} and ${present.get(b.dpid)} is down`;
      return { id, severity: 'warning', message, since } as const;
    });
  return [...away, ...down].map((alarm) => ({ ...alarm, acknowledged: false }));
}

/** Also those that are folded under the alarm of something shared, unless that is a switch which the wall shows. */
function faultsOf({ alarms }: State, facts: Facts, tenant: string, dpids: ReadonlySet<string>): BoardAlarm[] {
  return (alarms.tenantFaults().get(tenant) ?? []).flatMap(({ id, severity, message, alarm }) => {
    const cause = facts.alarms.find((one) => one.id === alarm);
    if (!cause) return [];
    const { type, id: dpid, port } = cause.subject;
    return type === 'switch' && port === undefined && dpids.has(dpid) ? [] : shown({ ...cause, id, severity, message });
  });
}

function ownTenancy(state: State, facts: Facts, tenant: string): Tenancy {
  const { fabric } = state;
  return {
    edges: fabric.tenant(tenant)?.edges ?? [],
    crossings: (facts.census.dataflows.get(tenant) ?? []).flatMap(({ from, to, plane, traffic: { bitRate } }) =>
      (fabric.topology.path(from.dpid, to.dpid, plane) ?? []).map(({ link, to }) => ({ link, to: to.dpid, bitRate })),
    ),
    faults: (dpids) => faultsOf(state, facts, tenant, dpids),
  };
}

/** Its faults raise no alarm, so nothing has noted when they began. */
function logicalTenancy(state: State, facts: Facts, tenant: LogicalTenant): Tenancy {
  const { byId } = state.network.observed.stations;
  const ports = tenant.datapaths.flatMap((datapath) => datapath.ports);
  return {
    edges: ports.flatMap((port) => byId.get(stationIdOf(port))?.dpid ?? []),
    crossings: (facts.census.sampled.get(tenant.name) ?? []).flatMap(({ course: { path }, traffic: { bitRate } }) =>
      path.flatMap(({ link }, index) => {
        const to = path[index + 1]?.dpid;
        return link && to ? { link, to, bitRate } : [];
      }),
    ),
    faults: () => logicalFaults(state, tenant).map((fault) => ({ ...fault, id: fault.message, acknowledged: false })),
  };
}

/** Free text about shared things may name other tenants: no job's description, and no alarm of a switch, gets here. */
export function tenantScope(state: State, facts: Facts, tenant: string): Scope {
  const logical = state.ovn.tenants.get(tenant);
  const { edges, crossings, faults } = logical
    ? logicalTenancy(state, facts, logical)
    : ownTenancy(state, facts, tenant);
  const dpids = new Set(edges);
  /** By link, then by the switch that receives. */
  const rates = new Map<string, Map<string, number>>();
  for (const { link, to, bitRate } of crossings) {
    const ways = rates.get(link) ?? new Map<string, number>();
    rates.set(link, ways.set(to, (ways.get(to) ?? 0) + bitRate));
    dpids.add(to);
  }
  const switches = facts.switches.filter(({ dpid }) => dpids.has(dpid));
  // Samples may miss a link that is in use, so every observed one between its switches counts.
  const links = facts.links.filter(
    ({ id, a, b, state, observed }) =>
      rates.has(id) || ((state === 'down' || (logical && observed)) && dpids.has(a.dpid) && dpids.has(b.dpid)),
  );
  return {
    switches,
    links,
    alarms: [...outages(switches, links), ...faults(dpids)],
    jobs: facts.jobs.filter((job) => targetOf(job).join(':') === `vtn:${tenant}`),
    footprint: { switches: switches.map(({ dpid }) => dpid), links: links.map(({ id }) => id) },
    estimated: logical && true,
    rateOf: ({ id }) => Math.max(0, ...(rates.get(id)?.values() ?? [])),
    describe: ({ summary }) => summary,
  };
}
