/** The logical network as it is wanted. */
import type { Entry } from '../../ovsdb/graph.ts';
import { pairsOf, type Row } from '../../ovsdb/schema.ts';
import { addressesIn } from './addresses.ts';
import {
  type Acl,
  type Balancer,
  type Datapath,
  type LogicalPort,
  type Nat,
  NO_RULES,
  type Policy,
  type Route,
} from './model.ts';
import { once, type Rows, textOf, textsOf, valueIn } from './replica.ts';

export function aclOf({ row }: Entry, group?: string): Acl {
  return {
    name: textOf(row.name) || undefined,
    direction: textOf(row.direction),
    tier: Number(row.tier) || undefined,
    priority: Number(row.priority ?? 0),
    match: textOf(row.match),
    action: textOf(row.action),
    group,
  };
}

export function routeOf({ row }: Entry): Route {
  return {
    destination: textOf(row.ip_prefix),
    via: textOf(row.nexthop),
    port: textOf(row.output_port) || undefined,
    table: textOf(row.route_table) || undefined,
    bySource: row.policy === 'src-ip' || undefined,
  };
}

export function policyOf({ row }: Entry): Policy {
  const via = textsOf(row.nexthops ?? row.nexthop);
  return { priority: Number(row.priority ?? 0), match: textOf(row.match), action: textOf(row.action), via };
}

function natOf({ row }: Entry): Nat {
  return { type: textOf(row.type), external: textOf(row.external_ip), logical: textOf(row.logical_ip) };
}

function balancersOf(rows: Rows, row: Row): Balancer[] {
  const holders = [row, ...rows.referred('Load_Balancer_Group', row.load_balancer_group).map((group) => group.row)];
  const all = new Set(holders.flatMap((holder) => rows.referred('Load_Balancer', holder.load_balancer)));
  return [...all].flatMap(({ uuid, row: { name, protocol, vips } }) =>
    pairsOf(vips).map(([address, backends]) => ({
      name: textOf(name) || uuid.slice(0, 8),
      protocol: textOf(protocol) || 'tcp',
      address,
      backends: String(backends).split(',').filter(Boolean),
    })),
  );
}

const switchPortOf = once(
  ({ row }): LogicalPort => ({
    name: textOf(row.name),
    description: valueIn(row.external_ids, 'neutron:port_name'),
    type: textOf(row.type),
    ...addressesIn([...textsOf(row.addresses), ...textsOf(row.dynamic_addresses)], false),
    security: textsOf(row.port_security),
    peer: row.type === 'router' ? valueIn(row.options, 'router-port') : undefined,
    parent: textOf(row.parent_name) || undefined,
    tag: Number(row.tag) || undefined,
    network: valueIn(row.options, 'network_name'),
    enabled: row.enabled !== false,
    up: row.up === undefined ? undefined : row.up === true,
  }),
);

function routerPortOf({ row }: Entry): LogicalPort {
  return {
    name: textOf(row.name),
    type: '',
    ...addressesIn([textOf(row.mac), ...textsOf(row.networks)], true),
    security: [],
    peer: textOf(row.peer) || undefined,
    enabled: row.enabled !== false,
  };
}

/** A port group's ACLs hold on each switch that has one of its ports. */
function groupsByPort(rows: Rows): Map<string, Acl[][]> {
  const groups = new Map<string, Acl[][]>();
  for (const { row } of rows.of('Port_Group')) {
    const acls = rows.referred('ACL', row.acls).map((acl) => aclOf(acl, textOf(row.name)));
    for (const port of textsOf(row.ports)) groups.set(port, [...(groups.get(port) ?? []), acls]);
  }
  return groups;
}

function inOrderOfTrial(a: Acl, b: Acl): number {
  return a.direction.localeCompare(b.direction) || (a.tier ?? 0) - (b.tier ?? 0) || b.priority - a.priority;
}

export function wantedDatapaths(rows: Rows): Datapath[] {
  const groups = groupsByPort(rows);
  const common = ({ uuid, row }: Entry, alias: string): Omit<Datapath, 'kind' | 'ports'> => ({
    ...NO_RULES,
    uuid,
    name: textOf(row.name),
    description: valueIn(row.external_ids, alias),
    enabled: row.enabled !== false,
    pinned: valueIn(row.options, 'chassis') !== undefined,
    balancers: balancersOf(rows, row),
  });
  const switches = rows.of('Logical_Switch').map((entry): Datapath => {
    const { ports, acls } = entry.row;
    const shared = new Set(textsOf(ports).flatMap((port) => groups.get(port) ?? []));
    return {
      ...common(entry, 'neutron:network_name'),
      kind: 'switch',
      ports: rows.referred('Logical_Switch_Port', ports).map(switchPortOf),
      acls: [rows.referred('ACL', acls).map((acl) => aclOf(acl)), ...shared].flat().sort(inOrderOfTrial),
    };
  });
  const routers = rows.of('Logical_Router').map((entry): Datapath => {
    const { row } = entry;
    const policies = rows.referred('Logical_Router_Policy', row.policies).map(policyOf);
    return {
      ...common(entry, 'neutron:router_name'),
      kind: 'router',
      ports: rows.referred('Logical_Router_Port', row.ports).map(routerPortOf),
      routes: rows.referred('Logical_Router_Static_Route', row.static_routes).map(routeOf),
      policies: policies.sort((a, b) => b.priority - a.priority),
      nat: rows.referred('NAT', row.nat).map(natOf),
    };
  });
  return [...switches, ...routers];
}
