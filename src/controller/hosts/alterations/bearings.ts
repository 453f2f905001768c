/** How each setting of ovs-vswitchd.conf.db(5) bears on traffic. One that is not listed always may. */
import { own } from '../../../ovsdb/schema.ts';
import { ADDRESSING_OPTIONS } from './tunnel-ends.ts';

/**
 * `never` cannot bear on traffic, and `modelled` is judged by the other files of this folder. The next three act only
 * on a bridge that uses NORMAL or has a mirror, that runs a spanning tree, or that has two protected ports.
 */
export type Condition = 'never' | 'modelled' | 'normal' | 'spanningTree' | 'protection' | 'always';

export interface Bearing {
  readonly when: Condition;
  /** What an operator calls it. */
  readonly words?: string;
}

/** A setting is a column, or `column:key`. A `*` at its end stands for any rest. */
type Rule = readonly [when: Condition, settings: readonly string[], words?: string];

const keys = (column: string, ...names: readonly string[]): string[] => names.map((name) => `${column}:${name}`);
const other = (...names: string[]): string[] => keys('other_config', ...names);

const EVERYWHERE: readonly Rule[] = [['never', ['external_ids:*']]];
const NOTHING: readonly Rule[] = [['never', ['*']]];

const RULES: Readonly<Record<string, readonly Rule[]>> = {
  Open_vSwitch: [
    ['modelled', ['bridges']],
    ['never', ['manager_options', ...other('stats-update-interval', 'enable-statistics', 'pmd-perf-metrics')]],
    ['always', ['ssl'], 'TLS settings'],
    ['always', ['datapaths'], 'connection tracking settings'],
  ],
  Bridge: [
    ['modelled', ['name', 'ports', 'mirrors', 'controller', 'fail_mode', 'protocols', ...other('datapath-id')]],
    ['never', ['sflow', 'netflow', 'ipfix', ...other('dp-desc', 'dp-sn')]],
    ['normal', ['flood_vlans', ...other('mac-aging-time', 'mac-table-size', 'forward-bpdu')], 'MAC learning'],
    ['normal', ['mcast_snooping_enable', ...other('mcast-snooping-*')], 'multicast snooping'],
    ['always', ['stp_enable', 'rstp_enable'], 'spanning tree'],
    ['spanningTree', other('stp-*', 'rstp-*'), 'spanning tree'],
    ['always', ['datapath_type'], 'datapath type'],
    ['always', ['flow_tables'], 'flow table limits'],
    ['always', other('hwaddr'), 'MAC address'],
    ['always', other('disable-in-band', 'in-band-queue'), 'in-band control'],
  ],
  Port: [
    ['modelled', ['name', 'interfaces']],
    ['never', ['fake_bridge', ...other('transient')]],
    ['normal', ['tag', 'trunks', 'cvlans', 'vlan_mode', ...other('qinq-ethtype', 'priority-tags')], 'VLANs'],
    ['normal', other('mcast-snooping-*'), 'multicast snooping'],
    ['spanningTree', other('stp-*', 'rstp-*'), 'spanning tree'],
    ['protection', ['protected'], 'protection'],
    ['always', ['lacp', 'bond_*', ...other('bond-*', 'lacp-*', 'lb-output-action')], 'bonding'],
    ['always', ['qos'], 'QoS'],
    ['always', ['mac'], 'MAC address'],
  ],
  Interface: [
    ['modelled', ['name', 'type', 'ofport_request', ...keys('options', 'peer', ...ADDRESSING_OPTIONS)]],
    ['never', keys('options', 'csum', 'tos', 'seq')],
    ['always', ['mtu_request'], 'MTU'],
    ['always', ['ingress_policing_*'], 'policing'],
    ['always', ['bfd:*'], 'BFD'],
    ['always', ['cfm_mpid', ...other('cfm_*')], 'CFM'],
    ['always', ['lldp:*'], 'LLDP'],
    ['always', other('lacp-*'), 'bonding'],
    ['always', keys('options', 'psk', 'remote_cert', 'remote_name'), 'IPsec'],
    ['always', ['mac'], 'MAC address'],
  ],
  Controller: [
    ['modelled', ['target']],
    ['never', ['inactivity_probe', 'max_backoff', ...other('dscp')]],
    ['always', ['controller_*'], 'limits on packet-ins'],
    ['always', ['connection_mode', 'local_*'], 'in-band control'],
  ],
  Mirror: [['modelled', ['name', 'select_*', 'output_port', 'output_vlan', 'snaplen']]],
  Flow_Table: [['never', ['name', 'prefixes']]],
  Flow_Sample_Collector_Set: NOTHING,
};

export function bearingOf(table: string, setting: string): Bearing {
  const fits = (pattern: string): boolean =>
    pattern.endsWith('*') ? setting.startsWith(pattern.slice(0, -1)) : setting === pattern;
  const [when = 'always', , words] =
    [...EVERYWHERE, ...(own(RULES, table) ?? [])].find(([, settings]) => settings.some(fits)) ?? [];
  return { when, words };
}
