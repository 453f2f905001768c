/** A bridge and the rows that it holds, after ovs-vswitchd.conf.db(5). Placeholders are Open vSwitch's defaults. */
import type { Option } from '../../ui/FilterSelect.tsx';
import { type Database, type Row, textsAt } from '../database.ts';
import { checkCollector, checkMac, checkPattern } from './checks.ts';
import { type Form, integer, rowOptions, type Setting, TRUTH } from './settings.ts';

/** A key of `other_config` that holds a number. */
export function tunable(key: string, label: string, placeholder: string, min: number, max?: number): Setting {
  return { at: `other_config,${key}`, label, placeholder, type: integer(min, max) };
}

/** What the host says that it can do. Older ones do not say, and then any text will do. */
export function supported(database: Database, column: 'datapath_types' | 'iface_types'): Option[] | undefined {
  const types = textsAt(database.rows('Open_vSwitch')[0], column);
  return types.length > 0 ? types.map((value) => ({ value, label: value })) : undefined;
}

export function bridgeForm(database: Database): Form {
  const checkDpid = checkPattern(/^(?!(0x)?0+$)([\da-f]{16}|0x[\da-f]{1,16})$/i, '16 hexadecimal digits, not all zero');
  return {
    table: 'Bridge',
    lines: [
      [
        {
          at: 'datapath_type',
          label: 'Datapath type',
          placeholder: 'system',
          options: supported(database, 'datapath_types'),
        },
        {
          at: 'other_config,datapath-id',
          label: 'Fixed datapath ID',
          placeholder: 'From its MAC address',
          check: checkDpid,
        },
      ],
      [
        { at: 'other_config,hwaddr', label: 'MAC address', placeholder: 'From its ports', check: checkMac },
        { at: 'flood_vlans', label: 'VLANs without learning', placeholder: 'None' },
      ],
      [tunable('mac-aging-time', 'MAC ageing (s)', '300', 1), tunable('mac-table-size', 'MAC table size', '8192', 1)],
      [{ at: 'mcast_snooping_enable', label: 'Multicast snooping' }],
    ],
  };
}

export const OPENFLOW: Form = {
  table: 'Bridge',
  lines: [
    [{ at: 'protocols', label: 'Protocols', placeholder: "Open vSwitch's default" }],
    [{ at: 'fail_mode', label: 'Fail mode', placeholder: 'standalone' }],
    [{ at: 'other_config,disable-in-band', label: 'No in-band control', type: TRUTH }],
  ],
  note: 'Without a controller, a standalone bridge switches by itself and a secure one follows its flows alone. Changing the fail mode of a bridge that has no controller erases its flows.',
};

export const CONTROLLER: Form = {
  table: 'Controller',
  lines: [
    [
      { at: 'connection_mode', label: 'Connection mode', placeholder: 'in-band' },
      { at: 'type', label: 'Type', placeholder: 'By its target' },
    ],
    [
      { at: 'inactivity_probe', label: 'Inactivity probe (ms)', placeholder: '5000' },
      { at: 'max_backoff', label: 'Longest backoff (ms)', placeholder: '8000' },
    ],
    [
      { at: 'controller_rate_limit', label: 'Packet-in limit (packets/s)', placeholder: 'None' },
      { at: 'controller_burst_limit', label: 'Packet-in burst (packets)' },
    ],
  ],
};

const onlyIf = (flag: string, settings: Setting[]): Setting[] =>
  settings.map((setting) => ({ ...setting, when: (values) => values[flag] === true }));

export const SPANNING_TREE: Form = {
  table: 'Bridge',
  lines: [
    [
      { at: 'stp_enable', label: 'STP' },
      { at: 'rstp_enable', label: 'RSTP' },
    ],
    onlyIf('stp_enable', [
      tunable('stp-priority', 'STP priority', '32768', 0, 65535),
      tunable('stp-hello-time', 'STP hello time (s)', '2', 1, 10),
    ]),
    onlyIf('stp_enable', [
      tunable('stp-max-age', 'STP maximum age (s)', '20', 6, 40),
      tunable('stp-forward-delay', 'STP forward delay (s)', '15', 4, 30),
    ]),
    onlyIf('rstp_enable', [
      {
        ...tunable('rstp-priority', 'RSTP priority', '32768', 0, 61440),
        check: (text) => (Number(text) % 4096 === 0 ? undefined : 'Give a multiple of 4096'),
      },
    ]),
    onlyIf('rstp_enable', [
      tunable('rstp-max-age', 'RSTP maximum age (s)', '20', 6, 40),
      tunable('rstp-forward-delay', 'RSTP forward delay (s)', '15', 4, 30),
    ]),
  ],
  check: (values) => (values.stp_enable && values.rstp_enable ? { rstp_enable: 'Choose STP or RSTP, not both' } : {}),
  note: 'The bridge with the lowest priority becomes the root. Bonds, internal ports and mirror outputs take no part.',
};

export function mirrorForm(database: Database, bridge: Row): Form {
  const options = rowOptions(database, database.referred(bridge, 'ports'));
  const some: Partial<Setting> = { options, placeholder: 'No port', when: (values) => !values.select_all };
  return {
    table: 'Mirror',
    lines: [
      [{ at: 'select_all', label: 'Every port' }],
      [{ at: 'select_src_port', label: 'Arriving on', ...some }],
      [{ at: 'select_dst_port', label: 'Leaving by', ...some }],
      [
        { at: 'select_vlan', label: 'Only in VLANs', placeholder: 'All' },
        { at: 'snaplen', label: 'Cut to (bytes)', placeholder: 'Whole packets' },
      ],
      [
        { at: 'output_port', label: 'Output port', options },
        { at: 'output_vlan', label: 'Output VLAN' },
      ],
    ],
    check: ({ select_all, select_src_port, select_dst_port, output_port, output_vlan }) => ({
      select_src_port: select_all || `${select_src_port}${select_dst_port}` ? undefined : 'Choose what to mirror',
      output_port: Boolean(output_port) === Boolean(output_vlan) ? 'Give a port or a VLAN, one of the two' : undefined,
    }),
    note: 'An output port carries the copies and nothing else.',
  };
}

export const FLOW_TABLE: Form = {
  table: 'Flow_Table',
  lines: [
    [{ at: 'name', label: 'Name' }],
    [
      { at: 'flow_limit', label: 'Flow limit', placeholder: 'None' },
      { at: 'overflow_policy', label: 'When full', placeholder: 'refuse' },
    ],
    [
      {
        at: 'groups',
        label: 'Evict fairly by',
        placeholder: 'NXM_OF_IN_PORT[]',
        when: (values) => values.overflow_policy === 'evict',
      },
    ],
    [{ at: 'prefixes', label: 'Prefix tracking', placeholder: 'ip_dst, ip_src' }],
  ],
};

function collectors(port: number, needsPort: boolean): Setting[] {
  return [
    {
      at: 'targets',
      label: 'Collectors',
      placeholder: `192.0.2.9:${port}`,
      needed: true,
      check: checkCollector(needsPort),
    },
  ];
}

/** By the bridge's column. */
export const EXPORTERS: Record<string, Form> = {
  sflow: {
    table: 'sFlow',
    lines: [
      collectors(6343, false),
      [
        { at: 'sampling', label: 'Sample one packet in', placeholder: '400' },
        { at: 'polling', label: 'Counters every (s)', placeholder: '30' },
      ],
      [
        { at: 'header', label: 'Header (bytes)', placeholder: '128' },
        { at: 'agent', label: 'Agent', placeholder: 'An interface or an address' },
      ],
    ],
  },
  netflow: {
    table: 'NetFlow',
    lines: [
      collectors(2055, true),
      [
        { at: 'active_timeout', label: 'Active timeout (s)', placeholder: '600' },
        { at: 'engine_type', label: 'Engine type' },
        { at: 'engine_id', label: 'Engine ID' },
      ],
      [{ at: 'add_id_to_interface', label: 'Put the engine ID in interface numbers' }],
    ],
  },
  ipfix: {
    table: 'IPFIX',
    lines: [
      collectors(4739, false),
      [
        { at: 'sampling', label: 'Sample one packet in', placeholder: '400' },
        { at: 'obs_domain_id', label: 'Observation domain', placeholder: '0' },
        { at: 'obs_point_id', label: 'Observation point', placeholder: '0' },
      ],
      [
        { at: 'cache_active_timeout', label: 'Cache timeout (s)', placeholder: 'No cache' },
        { at: 'cache_max_flows', label: 'Cache size (flows)', placeholder: 'No cache' },
      ],
    ],
  },
};
