/** What Weft monitors of OVN's two databases, and nothing else. See ovn-nb(5) and ovn-sb(5). */
import type { Selection } from '../../ovsdb/monitor.ts';

export interface OvnDatabase {
  readonly name: string;
  readonly flag: string;
  /** The logical network is made from these. */
  readonly network: Selection;
  /** These are many and change often. They are only looked up, by a flow's cookie. */
  readonly cookies: Selection;
}

export const DATABASES = {
  northbound: {
    name: 'OVN_Northbound',
    flag: '--ovn-nb',
    network: {
      Logical_Switch: ['name', 'ports', 'acls', 'load_balancer', 'load_balancer_group', 'external_ids'],
      // biome-ignore format: a plain list
      Logical_Switch_Port: [
        'name', 'type', 'options', 'parent_name', 'tag', 'addresses', 'dynamic_addresses', 'port_security', 'up',
        'enabled', 'external_ids',
      ],
      // biome-ignore format: a plain list
      Logical_Router: [
        'name', 'ports', 'static_routes', 'policies', 'nat', 'load_balancer', 'load_balancer_group', 'enabled',
        'options', 'external_ids',
      ],
      Logical_Router_Port: ['name', 'mac', 'networks', 'peer', 'enabled'],
      Logical_Router_Static_Route: ['ip_prefix', 'nexthop', 'policy', 'output_port', 'route_table'],
      Logical_Router_Policy: ['priority', 'match', 'action', 'nexthop', 'nexthops'],
      NAT: ['type', 'external_ip', 'logical_ip'],
      ACL: ['name', 'direction', 'priority', 'match', 'action', 'tier'],
      Port_Group: ['name', 'ports', 'acls'],
      Load_Balancer: ['name', 'vips', 'protocol'],
      Load_Balancer_Group: ['load_balancer'],
    },
    cookies: {},
  },
  southbound: {
    name: 'OVN_Southbound',
    flag: '--ovn-sb',
    network: {
      Chassis: ['name', 'hostname'],
      Datapath_Binding: ['tunnel_key', 'external_ids'],
      // biome-ignore format: a plain list
      Port_Binding: [
        'logical_port', 'type', 'options', 'datapath', 'tunnel_key', 'parent_port', 'tag', 'chassis', 'mac',
        'port_security', 'up', 'external_ids',
      ],
      Multicast_Group: ['name', 'datapath', 'tunnel_key'],
    },
    cookies: {
      // biome-ignore format: a plain list
      Logical_Flow: [
        'logical_datapath', 'logical_dp_group', 'pipeline', 'table_id', 'priority', 'match', 'actions', 'external_ids',
      ],
      Logical_DP_Group: ['datapaths'],
      MAC_Binding: ['logical_port', 'ip', 'mac'],
      Static_MAC_Binding: ['logical_port', 'ip', 'mac'],
    },
  },
} as const satisfies Record<string, OvnDatabase>;

export type DatabaseName = keyof typeof DATABASES;
