/** The logical network as the chassis have been told it. It has no ACLs, routes or NAT rules, only their flows. */
import type { Entry } from '../../ovsdb/graph.ts';
import { addressesIn } from './addresses.ts';
import { type Datapath, type LogicalPort, NO_RULES } from './model.ts';
import { once, type Rows, textOf, textsOf, valueIn } from './replica.ts';

const ADDRESSES = {
  switch: once(({ row }) => addressesIn(textsOf(row.mac), false)),
  router: once(({ row }) => addressesIn(textsOf(row.mac), true)),
};

function bindingOf(rows: Rows, binding: Entry, kind: Datapath['kind']): LogicalPort {
  const { row } = binding;
  const [chassis] = rows.referred('Chassis', row.chassis);
  const type = textOf(row.type);
  const isPatch = type === 'patch' || type === 'l3gateway';
  return {
    name: textOf(row.logical_port),
    description: valueIn(row.external_ids, 'name'),
    type: !isPatch ? type : kind === 'switch' ? 'router' : '',
    ...ADDRESSES[kind](binding),
    security: textsOf(row.port_security),
    peer: valueIn(row.options, 'peer'),
    parent: textOf(row.parent_port) || undefined,
    tag: Number(row.tag) || undefined,
    network: valueIn(row.options, 'network_name'),
    enabled: true,
    up: row.up === undefined ? undefined : row.up === true,
    key: Number(row.tunnel_key),
    chassis: chassis && textOf(chassis.row.name),
    hostname: textOf(chassis?.row.hostname) || undefined,
  };
}

export function boundDatapaths(rows: Rows): Datapath[] {
  const bindings = new Map<string, Entry[]>(rows.of('Datapath_Binding').map(({ uuid }) => [uuid, []]));
  for (const binding of rows.of('Port_Binding')) bindings.get(textOf(binding.row.datapath))?.push(binding);
  return rows.of('Datapath_Binding').map(({ uuid, row }) => {
    const router = valueIn(row.external_ids, 'logical-router');
    const kind = router ? 'router' : 'switch';
    const own = bindings.get(uuid) ?? [];
    return {
      ...NO_RULES,
      kind,
      uuid: router ?? valueIn(row.external_ids, 'logical-switch') ?? uuid,
      name: valueIn(row.external_ids, 'name') ?? '',
      description: valueIn(row.external_ids, 'name2'),
      key: Number(row.tunnel_key),
      enabled: true,
      pinned: kind === 'router' && own.some((binding) => binding.row.type === 'l3gateway'),
      ports: own.map((binding) => bindingOf(rows, binding, kind)),
    };
  });
}
