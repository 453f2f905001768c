/** Ports, interfaces and QoS, after ovs-vswitchd.conf.db(5). Placeholders are Open vSwitch's defaults. */
import type { Values } from '../../staging/fieldRows.tsx';
import type { Database } from '../database.ts';
import { TUNNEL_TYPES } from '../ports.ts';
import { supported, tunable } from './bridgeForms.ts';
import { checkMac, checkPattern, checkTunnelEnd, checkTunnelKey } from './checks.ts';
import { type Form, integer, oneOf, type Setting, TRUTH } from './settings.ts';

const notIn =
  (...modes: string[]) =>
  ({ vlan_mode }: Values): boolean =>
    !modes.includes(String(vlan_mode));
const isQinQ = ({ vlan_mode }: Values): boolean => vlan_mode === 'dot1q-tunnel';

export const VLANS: Form = {
  table: 'Port',
  lines: [
    [{ at: 'vlan_mode', label: 'VLAN mode', placeholder: 'Access if it has a tag, else trunk' }],
    [
      { at: 'tag', label: 'Tag', description: 'The access or native VLAN', when: notIn('trunk') },
      {
        at: 'trunks',
        label: 'Trunks',
        description: 'Such as 10, 20-29',
        placeholder: 'All',
        when: notIn('access', 'dot1q-tunnel'),
      },
    ],
    [
      { at: 'cvlans', label: 'Customer VLANs', placeholder: 'All', when: isQinQ },
      {
        at: 'other_config,qinq-ethtype',
        label: 'Outer tag',
        placeholder: '802.1ad',
        type: oneOf('802.1ad', '802.1q'),
        when: isQinQ,
      },
    ],
    [{ at: 'protected', label: 'Protected: no traffic to other protected ports' }],
  ],
  check: ({ vlan_mode, tag, trunks }) =>
    !vlan_mode && tag && trunks ? { trunks: 'An access port ignores trunks. Choose a native mode to have both.' } : {},
};

export const BOND: Form = {
  table: 'Port',
  lines: [
    [
      { at: 'bond_mode', label: 'Bond mode', placeholder: 'active-backup' },
      { at: 'lacp', label: 'LACP', placeholder: 'off' },
      { at: 'other_config,lacp-time', label: 'LACP rate', placeholder: 'slow', type: oneOf('fast', 'slow') },
    ],
    [
      { at: 'bond_updelay', label: 'Up delay (ms)', placeholder: '0' },
      { at: 'bond_downdelay', label: 'Down delay (ms)', placeholder: '0' },
      tunable('bond-rebalance-interval', 'Rebalance (ms)', '10000', 0, 2147483647),
    ],
    [{ at: 'other_config,lacp-fallback-ab', label: 'Fall back to active-backup without an LACP partner', type: TRUTH }],
  ],
  check: ({ bond_mode, lacp }) =>
    bond_mode === 'balance-tcp' && (!lacp || lacp === 'off') ? { lacp: 'balance-tcp needs LACP' } : {},
};

const takesPart = (key: string): Setting => ({
  at: `other_config,${key}`,
  label: 'Takes part',
  placeholder: 'true',
  type: TRUTH,
});

export const PORT_STP: Form = {
  table: 'Port',
  lines: [
    [
      takesPart('stp-enable'),
      tunable('stp-port-priority', 'Priority', '128', 0, 255),
      tunable('stp-path-cost', 'Path cost', 'By speed', 0, 65535),
    ],
  ],
};

export const PORT_RSTP: Form = {
  table: 'Port',
  lines: [
    [
      takesPart('rstp-enable'),
      tunable('rstp-port-priority', 'Priority', '128', 0, 240),
      // The manual calls it rstp-port-path-cost, but this is the key that ovs-vswitchd reads.
      tunable('rstp-path-cost', 'Path cost', 'By speed', 1, 200_000_000),
    ],
    [{ at: 'other_config,rstp-port-admin-edge', label: 'Edge port', type: TRUTH }],
  ],
};

const QOS_TYPES = [
  'linux-htb',
  'linux-hfsc',
  'linux-sfq',
  'linux-codel',
  'linux-fq_codel',
  'linux-netem',
  'linux-noop',
  'egress-policer',
];
const asOptions = (words: readonly string[]): Setting['options'] => words.map((value) => ({ value, label: value }));
const ofType = (pattern: RegExp, ...settings: Setting[]): Setting[] =>
  settings.map((setting) => ({ ...setting, when: ({ type }) => pattern.test(String(type)) }));

export const QOS: Form = {
  table: 'QoS',
  lines: [
    [{ at: 'type', label: 'Type', options: asOptions(QOS_TYPES), needed: true, initial: 'linux-htb' }],
    ofType(/htb|hfsc/, tunable('max-rate', 'Maximum rate (bit/s)', 'The speed of the link', 1)),
    ofType(
      /policer/,
      tunable('cir', 'Committed rate (bytes/s)', '', 1),
      tunable('cbs', 'Committed burst (bytes)', '', 1),
    ),
    ofType(/netem/, tunable('latency', 'Latency (µs)', '0', 0), tunable('loss', 'Loss (%)', '0', 0, 100)),
  ],
  note: 'QoS shapes what leaves by the port. Flows choose a queue with set_queue; all else takes queue 0.',
};

export const SHARED_QOS: Form = { table: 'Port', lines: [[{ at: 'qos', label: 'QoS' }]] };

export const QUEUE: Form = {
  table: 'Queue',
  lines: [
    [tunable('min-rate', 'Minimum rate (bit/s)', 'None', 1), tunable('max-rate', 'Maximum rate (bit/s)', 'None', 1)],
    [
      tunable('burst', 'Burst (bits)', '', 1),
      tunable('priority', 'Priority', '0, the highest', 0, 4294967295),
      { at: 'dscp', label: 'Mark with DSCP' },
    ],
  ],
  check: ({ 'other_config,min-rate': least, 'other_config,max-rate': most }) =>
    most && Number(least) > Number(most) ? { 'other_config,max-rate': 'This is below the minimum' } : {},
};

export function interfaceType(database: Database): Setting {
  return {
    at: 'type',
    table: 'Interface',
    label: 'Type',
    placeholder: 'system',
    options: supported(database, 'iface_types'),
  };
}

export function interfaceForm(database: Database): Form {
  return {
    table: 'Interface',
    lines: [
      [interfaceType(database), { at: 'ofport_request', label: 'Requested OpenFlow port', placeholder: 'Any' }],
      [
        { at: 'mtu_request', label: 'Requested MTU' },
        { at: 'mac', label: 'Requested MAC address', check: checkMac },
      ],
    ],
  };
}

export const PATCH: Form = { table: 'Interface', lines: [[{ at: 'options,peer', label: 'Peer', needed: true }]] };

export const TUNNEL: Form = {
  table: 'Interface',
  lines: [
    [
      { at: 'type', label: 'Type', options: asOptions(TUNNEL_TYPES), needed: true, initial: 'vxlan' },
      { at: 'options,key', label: 'Key (VNI)', placeholder: '0' },
    ],
    [
      { at: 'options,remote_ip', label: 'Remote address', needed: true, check: checkTunnelEnd },
      { at: 'options,local_ip', label: 'Local address', placeholder: 'Any', check: checkTunnelEnd },
    ],
    [
      {
        at: 'options,dst_port',
        label: 'UDP port',
        placeholder: 'The standard one',
        type: integer(1, 65535),
        when: ({ type }) => type !== 'gre',
      },
      {
        at: 'options,ttl',
        label: 'TTL',
        placeholder: '64',
        check: checkPattern(/^(inherit|1?\d?\d|2[0-4]\d|25[0-5])$/, 'a number up to 255, or inherit'),
      },
      { at: 'options,csum', label: 'Checksum', placeholder: 'Default', type: TRUTH },
    ],
  ],
  check: (values) => ({ 'options,key': checkTunnelKey(String(values['options,key']).trim(), String(values.type)) }),
  note: 'With flow as an address or as the key, each flow sets its own.',
};

export const POLICING: Form = {
  table: 'Interface',
  lines: [
    [
      { at: 'ingress_policing_rate', label: 'Rate (kbit/s)', placeholder: 'No limit' },
      { at: 'ingress_policing_burst', label: 'Burst (kbit)', placeholder: '8000' },
    ],
    [
      { at: 'ingress_policing_kpkts_rate', label: 'Rate (1,000 packets/s)', placeholder: 'No limit' },
      { at: 'ingress_policing_kpkts_burst', label: 'Burst (1,000 packets)', placeholder: '16' },
    ],
  ],
  note: 'What arrives faster is dropped.',
};

export const BFD: Form = {
  table: 'Interface',
  lines: [
    [{ at: 'bfd,enable', label: 'Enabled', type: TRUTH }],
    [
      { at: 'bfd,min_tx', label: 'Send every (ms)', placeholder: '100', type: integer(1) },
      { at: 'bfd,min_rx', label: 'Receive every (ms)', placeholder: '1000', type: integer(1) },
      { at: 'bfd,mult', label: 'Down after missing', placeholder: '3', type: integer(1, 255) },
    ],
    [{ at: 'bfd,forwarding_if_rx', label: 'Any traffic that arrives keeps it forwarding', type: TRUTH }],
  ],
};

export const CFM: Form = {
  table: 'Interface',
  lines: [
    [
      { at: 'cfm_mpid', label: 'Endpoint ID (MPID)', placeholder: 'Off' },
      { at: 'other_config,cfm_interval', label: 'Send every (ms)', placeholder: '1000', type: integer(1) },
    ],
    [{ at: 'other_config,cfm_extended', label: 'Extended mode', type: TRUTH }],
  ],
  // 802.1ag has 13 bits for it.
  check: ({ cfm_mpid, 'other_config,cfm_extended': extended }) =>
    cfm_mpid && !extended && (Number(cfm_mpid) < 1 || Number(cfm_mpid) > 8191)
      ? { cfm_mpid: 'From 1 to 8191, except in extended mode' }
      : {},
};
