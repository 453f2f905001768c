/** The default demo network, with the jobs that build its config. */

import { formatMac } from '../openflow/addresses.ts';
import { DEMO_POLICY } from './demo-policy.ts';
import type { HostPlan } from './host/plan.ts';
import {
  dpidOf,
  type End,
  type LinkPlan,
  type NetworkPlan,
  portName,
  type StationPlan,
  type StreamPlan,
} from './plan.ts';

export interface DemoJob {
  readonly description: string;
  readonly edits: readonly { method: 'add'; params: { path: string; value: unknown } }[];
}

export interface Demo {
  readonly plan: NetworkPlan;
  /** With hosts, the plan's switches are their bridges, and its links those that Weft's probes are to find. */
  readonly hosts?: readonly HostPlan[];
  readonly jobs: readonly DemoJob[];
  /** What its file says, and the simulator does not do. */
  readonly notes?: readonly string[];
}

/** A switch's datapath ID is its domain's base plus its number, and 0x10 more for a leaf. */
const DOMAINS = { east: 0x100, west: 0x200 } as const;
type Domain = keyof typeof DOMAINS;
const DOMAIN_NAMES: readonly Domain[] = ['east', 'west'];
const SPINES = [1, 2];
const LEAVES = [1, 2, 3];
/** A leaf's uplinks follow these. */
const STATION_PORTS = 6;

const spine = (domain: Domain, number: number): string => dpidOf(DOMAINS[domain] + number);
const leaf = (domain: Domain, number: number): string => dpidOf(DOMAINS[domain] + 0x10 + number);

type StationRow = readonly [name: string, domain: Domain, leaf: number, port: number, address: string, vlan?: number];

interface Tenant {
  readonly description: string;
  readonly bridges: Readonly<Record<string, readonly StationRow[]>>;
  /** Joins all its vBridges, and has the first address of each. */
  readonly router?: string;
}

// biome-ignore format: a table reads best with one row a line
const TENANTS: Readonly<Record<string, Tenant>> = {
  red: {
    description: 'Online shop',
    router: 'gw',
    bridges: {
      web: [
        ['lb', 'east', 1, 1, '10.1.1.10'],
        ['web1', 'east', 2, 1, '10.1.1.11'],
        ['web2', 'east', 3, 1, '10.1.1.12'],
        ['web3', 'west', 1, 1, '10.1.1.13'],
      ],
      data: [
        ['app', 'east', 1, 2, '10.1.2.10', 120],
        ['db1', 'east', 3, 2, '10.1.2.11', 120],
        ['db2', 'west', 2, 1, '10.1.2.12', 120],
      ],
    },
  },
  blue: {
    description: 'Analytics, on the same addresses as red',
    bridges: {
      compute: [
        ['head', 'west', 1, 2, '10.1.1.10'],
        ['node1', 'west', 2, 2, '10.1.1.11'],
        ['node2', 'west', 3, 1, '10.1.1.12'],
        ['node3', 'east', 2, 2, '10.1.1.13'],
      ],
      storage: [
        ['nas', 'west', 3, 2, '10.1.2.10', 220],
        ['backup', 'east', 1, 3, '10.1.2.11', 221],
      ],
    },
  },
  green: {
    description: 'Video production',
    bridges: {
      studio: [
        ['camera1', 'east', 2, 3, '172.16.0.11'],
        ['camera2', 'west', 1, 3, '172.16.0.12'],
        ['mixer', 'east', 3, 3, '172.16.0.20', 300],
        ['archive', 'west', 2, 3, '172.16.0.30', 300],
      ],
    },
  },
};

/** On ports that no tenant maps. Their streams start to flow once somebody gives them a vBridge. */
const SPARE_STATIONS: readonly StationRow[] = [
  ['1', 'east', 1, 4, '192.168.4.1'],
  ['2', 'east', 3, 4, '192.168.4.2'],
  ['3', 'west', 3, 4, '192.168.4.3'],
];

const STREAMS: readonly (readonly [
  from: string,
  to: string,
  StreamPlan['protocol'],
  port: number,
  megabits: number,
])[] = [
  ['red-lb', 'red-web1', 'tcp', 443, 180],
  ['red-lb', 'red-web2', 'tcp', 443, 150],
  ['red-lb', 'red-web3', 'tcp', 443, 90],
  ['red-web2', 'red-app', 'tcp', 8080, 70],
  ['red-app', 'red-db1', 'tcp', 5432, 120],
  ['red-db1', 'red-db2', 'tcp', 5432, 60],
  ['blue-node1', 'blue-head', 'tcp', 7077, 240],
  ['blue-node2', 'blue-head', 'tcp', 7077, 210],
  ['blue-head', 'blue-node3', 'tcp', 7078, 130],
  ['blue-node3', 'blue-node2', 'tcp', 7337, 320],
  ['blue-nas', 'blue-backup', 'tcp', 2049, 540],
  ['green-camera1', 'green-mixer', 'udp', 5004, 270],
  ['green-camera2', 'green-mixer', 'udp', 5004, 270],
  ['green-mixer', 'green-archive', 'tcp', 445, 45],
  ['spare-1', 'spare-3', 'tcp', 5201, 200],
  ['spare-2', 'spare-1', 'udp', 5201, 40],
];

/** They match only telnet and addresses set aside for documentation, so no demo traffic meets them. */
const OPERATOR_RULES = {
  meters: ['meter=1,kbps,stats,bands=type=drop,rate=10000'],
  groups: [
    `group_id=1,type=ff,${SPINES.map((n) => `bucket=watch_port:${STATION_PORTS + n},actions=output:${STATION_PORTS + n}`).join()}`,
  ],
  flows: [
    'table=10,cookie=0xacc1,priority=200,tcp,tp_dst=23,actions=drop',
    'table=10,cookie=0xacc2,priority=190,ip,nw_src=198.51.100.0/24,actions=drop',
    'table=10,cookie=0xacc3,priority=100,udp,nw_dst=192.0.2.0/24,actions=meter:1,goto_table:20',
    'table=20,cookie=0xacc3,priority=100,ip,nw_dst=192.0.2.0/24,actions=set_field:8->ip_dscp,group:1',
  ],
};

export function add(path: string, value: unknown): DemoJob['edits'][number] {
  return { method: 'add', params: { path, value } };
}

const endOf = ([, domain, number, port]: StationRow): End => ({ dpid: leaf(domain, number), port });

const gatewayOf = ([, , , , address]: StationRow): string => address.replace(/\d+$/, '1');

function switchesOf(domain: Domain): NetworkPlan['switches'] {
  return [
    ...SPINES.map((n) => ({ dpid: spine(domain, n), name: `${domain}-spine${n}` })),
    ...LEAVES.map((n) => ({ dpid: leaf(domain, n), name: `${domain}-leaf${n}`, ports: STATION_PORTS })),
  ];
}

function links(): LinkPlan[] {
  const uplinks = DOMAIN_NAMES.flatMap((domain) =>
    LEAVES.flatMap((below) =>
      SPINES.map((above) => ({
        a: { dpid: leaf(domain, below), port: STATION_PORTS + above },
        b: { dpid: spine(domain, above), port: below },
      })),
    ),
  );
  const crossLinks = SPINES.flatMap((east) =>
    SPINES.map((west) => ({
      a: { dpid: spine('east', east), port: LEAVES.length + west },
      b: { dpid: spine('west', west), port: LEAVES.length + east },
    })),
  );
  return [...uplinks, ...crossLinks];
}

function stations(): StationPlan[] {
  const tenants = Object.entries(TENANTS).map(([name, { bridges }]) => [name, Object.values(bridges).flat()] as const);
  return [...tenants, ['spare', SPARE_STATIONS] as const].flatMap(([owner, rows], ownerIndex) =>
    rows.map((row, index) => {
      const [name, , , , address, vlan] = row;
      const mac = formatMac(0x5254_0000_0101n + BigInt(ownerIndex * 0x100 + index));
      return { name: `${owner}-${name}`, ...endOf(row), mac, address: `${address}/24`, vlan, gateway: gatewayOf(row) };
    }),
  );
}

function tenantJob(name: string, { description, bridges, router }: Tenant): DemoJob {
  const vtn = `vtn:${name}`;
  const edits = Object.entries(bridges).flatMap(([vbridge, rows]) => [
    add(`${vtn},vbridge:${vbridge}`, {}),
    ...rows.flatMap((row) => {
      const [node, , , , , vlan] = row;
      const { dpid, port } = endOf(row);
      return [
        add(`${vtn},vexternal:${node}`, { switch: dpid, port: portName(port), ...(vlan && { vlan }) }),
        add(`${vtn},vlink:${node}`, { vbridge, node }),
      ];
    }),
  ]);
  const routing = Object.entries(bridges).flatMap(([vbridge, [row]]) => [
    add(`${vtn},vrouter:${router},interface:${vbridge}`, { address: `${row && gatewayOf(row)}/24` }),
    add(`${vtn},vlink:${router}_${vbridge}`, { vbridge, node: router, node_interface: vbridge }),
  ]);
  const routerEdits = router ? [add(`${vtn},vrouter:${router}`, {}), ...routing] : [];
  return { description: `Add tenant ${name}`, edits: [add(vtn, { description }), ...edits, ...routerEdits] };
}

export function leafSpineDemo(): Demo {
  const switches = DOMAIN_NAMES.flatMap(switchesOf);
  const streams = STREAMS.map(([from, to, protocol, port, megabits]) => ({ from, to, protocol, port, megabits }));
  const domains = DOMAIN_NAMES.map((domain) =>
    add(`domain:${domain}`, {
      description: `The ${domain} hall`,
      switches: switchesOf(domain).map(({ dpid }) => dpid),
    }),
  );
  const annex = add('domain:west,subdomain:annex', {
    switches: [leaf('west', 3)],
    'gateway:main': { switch: leaf('west', 3), port: portName(STATION_PORTS + 1), priority: 200 },
    'gateway:spare': { switch: leaf('west', 3), port: portName(STATION_PORTS + 2), priority: 100 },
  });
  const rules = DOMAIN_NAMES.flatMap((domain) =>
    Object.entries(OPERATOR_RULES).map(([list, lines]) => add(`switch:${leaf(domain, 1)},${list}`, lines)),
  );
  return {
    plan: { switches, links: links(), stations: stations(), streams },
    jobs: [
      { description: 'Name the switches', edits: switches.map(({ dpid, name }) => add(`switch:${dpid},name`, name)) },
      { description: 'Divide the fabric into east and west', edits: [...domains, annex] },
      ...Object.entries(TENANTS).map(([name, tenant]) => tenantJob(name, tenant)),
      { description: 'Add example rules to the first leaf of each domain', edits: rules },
      ...Object.entries(DEMO_POLICY).map(([description, values]) => ({
        description,
        edits: Object.entries(values).map(([path, value]) => add(path, value)),
      })),
    ],
  };
}
