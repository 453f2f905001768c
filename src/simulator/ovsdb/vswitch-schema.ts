/** The tables of Open vSwitch 3.1's database, as `get_schema` gives them. See ovs-vswitchd.conf.db(5). */
import { readSchema } from '../../ovsdb/wire.ts';

type Base = string | object;
interface WireColumn {
  readonly type: object;
}

const one = (key: Base): WireColumn => ({ type: { key } });
const set = (key: Base, max: number | string = 'unlimited', min = 0): WireColumn => ({ type: { key, min, max } });
const optional = (key: Base): WireColumn => set(key, 1);
const some = (key: Base): WireColumn => set(key, 'unlimited', 1);
const map = (key: Base, value: Base): WireColumn => ({ type: { ...set(key).type, value } });
const range = (minInteger: number, maxInteger?: number): Base => ({ type: 'integer', minInteger, maxInteger });
const words = (text: string): Base => ({ type: 'string', enum: ['set', text.split(' ')] });
const row = (refTable: string, refType = 'strong'): Base => ({ type: 'uuid', refTable, refType });
const ephemeral = (column: WireColumn): object => ({ ...column, ephemeral: true });

const [text, integer, flag] = [one('string'), one('integer'), one('boolean')];
const [texts, status] = [map('string', 'string'), ephemeral(map('string', 'string'))];
const counters = ephemeral(map('string', 'integer'));
const [vlan, u32, upOrDown] = [range(0, 4095), range(0, 0xffff_ffff), ephemeral(optional(words('up down')))];
const vlans = set(vlan, 4096);
const name = { ...text, mutable: false };

/** A key names all the columns of one type. Every table but AutoAttach has `external_ids`. */
function table(columns: Readonly<Record<string, object>>, more: object = {}, hasIds = true): object {
  const all = Object.entries(columns).flatMap(([names, column]) => names.split(' ').map((each) => [each, column]));
  return { columns: { ...Object.fromEntries(all), ...(hasIds && { external_ids: texts }) }, ...more };
}

const uniqueNames = { indexes: [['name']] };
const connection = {
  target: text,
  max_backoff: optional(range(1000)),
  inactivity_probe: optional('integer'),
  connection_mode: optional(words('in-band out-of-band')),
  other_config: texts,
  is_connected: ephemeral(flag),
  status,
};
const TIMEOUTS = {
  tcp: 'syn_sent syn_recv established fin_wait close_wait last_ack time_wait close syn_sent2 retransmit unack',
  udp: 'first single multiple',
  icmp: 'first reply',
};
const timeouts = Object.entries(TIMEOUTS).map(([protocol, states]) => states.replace(/\w+/g, `${protocol}_$&`));

const tables = {
  Open_vSwitch: table(
    {
      datapaths: map('string', row('Datapath')),
      bridges: set(row('Bridge')),
      manager_options: set(row('Manager')),
      ssl: optional(row('SSL')),
      other_config: texts,
      'next_cfg cur_cfg': integer,
      statistics: status,
      'ovs_version db_version system_type system_version dpdk_version': optional('string'),
      'datapath_types iface_types': set('string'),
      dpdk_initialized: flag,
    },
    { isRoot: true, maxRows: 1 },
  ),
  Bridge: table(
    {
      name,
      'datapath_type datapath_version': text,
      datapath_id: ephemeral(optional('string')),
      'stp_enable rstp_enable mcast_snooping_enable': flag,
      ports: set(row('Port')),
      mirrors: set(row('Mirror')),
      netflow: optional(row('NetFlow')),
      sflow: optional(row('sFlow')),
      ipfix: optional(row('IPFIX')),
      controller: set(row('Controller')),
      protocols: set(words('OpenFlow10 OpenFlow11 OpenFlow12 OpenFlow13 OpenFlow14 OpenFlow15')),
      fail_mode: optional(words('standalone secure')),
      'status rstp_status': status,
      other_config: texts,
      flood_vlans: vlans,
      flow_tables: map(range(0, 254), row('Flow_Table')),
      auto_attach: optional(row('AutoAttach')),
    },
    uniqueNames,
  ),
  Port: table(
    {
      name,
      interfaces: some(row('Interface')),
      'trunks cvlans': vlans,
      tag: optional(vlan),
      vlan_mode: optional(words('trunk access native-tagged native-untagged dot1q-tunnel')),
      qos: optional(row('QoS')),
      'mac bond_active_slave': optional('string'),
      bond_mode: optional(words('balance-tcp balance-slb active-backup')),
      lacp: optional(words('active passive off')),
      'bond_updelay bond_downdelay': integer,
      'bond_fake_iface fake_bridge protected': flag,
      'status rstp_status': status,
      'statistics rstp_statistics': counters,
      other_config: texts,
    },
    uniqueNames,
  ),
  Interface: table(
    {
      name,
      type: text,
      'options bfd lldp other_config': texts,
      'ingress_policing_rate ingress_policing_burst': one(range(0)),
      'ingress_policing_kpkts_rate ingress_policing_kpkts_burst': one(range(0)),
      'mac error': optional('string'),
      mac_in_use: ephemeral(optional('string')),
      ifindex: ephemeral(optional(u32)),
      'ofport cfm_mpid cfm_flap_count': optional('integer'),
      ofport_request: optional(range(1, 0xfeff)),
      mtu_request: optional(range(1)),
      'status bfd_status': status,
      cfm_remote_mpids: ephemeral(set('integer')),
      'cfm_fault lacp_current': ephemeral(optional('boolean')),
      cfm_fault_status: ephemeral(set('string')),
      cfm_health: ephemeral(optional(range(0, 100))),
      'admin_state link_state cfm_remote_opstate': upOrDown,
      'link_resets link_speed mtu': ephemeral(optional('integer')),
      duplex: ephemeral(optional(words('half full'))),
      statistics: counters,
    },
    uniqueNames,
  ),
  Flow_Table: table({
    name: optional('string'),
    flow_limit: optional(range(0)),
    overflow_policy: optional(words('refuse evict')),
    groups: set('string'),
    prefixes: set('string', 3),
  }),
  QoS: table({ type: text, queues: map(u32, row('Queue')), other_config: texts }, { isRoot: true }),
  Queue: table({ dscp: optional(range(0, 63)), other_config: texts }, { isRoot: true }),
  Mirror: table({
    name: text,
    select_all: flag,
    'select_src_port select_dst_port': set(row('Port', 'weak')),
    select_vlan: vlans,
    output_port: optional(row('Port', 'weak')),
    output_vlan: optional(range(1, 4095)),
    snaplen: optional(range(14, 0xffff)),
    statistics: counters,
  }),
  NetFlow: table({
    targets: some('string'),
    'engine_type engine_id': optional(range(0, 255)),
    add_id_to_interface: flag,
    active_timeout: one(range(-1)),
  }),
  sFlow: table({ targets: some('string'), 'sampling polling header': optional('integer'), agent: optional('string') }),
  IPFIX: table({
    targets: set('string'),
    sampling: optional(range(1, 0xffff_ffff)),
    'obs_domain_id obs_point_id cache_max_flows': optional(u32),
    cache_active_timeout: optional(range(0, 4200)),
    other_config: texts,
  }),
  Flow_Sample_Collector_Set: table(
    { id: one(u32), bridge: one(row('Bridge')), ipfix: optional(row('IPFIX')) },
    { isRoot: true, indexes: [['id', 'bridge']] },
  ),
  Controller: table({
    ...connection,
    type: optional(words('primary service')),
    'local_ip local_netmask local_gateway': optional('string'),
    enable_async_messages: optional('boolean'),
    controller_queue_size: optional(range(1, 512)),
    controller_rate_limit: optional(range(100)),
    controller_burst_limit: optional(range(25)),
    role: ephemeral(optional(words('other master slave'))),
  }),
  Manager: table(connection, { indexes: [['target']] }),
  Datapath: table({ datapath_version: text, ct_zones: map(range(0, 0xffff), row('CT_Zone')), capabilities: texts }),
  CT_Zone: table({ timeout_policy: optional(row('CT_Timeout_Policy')) }),
  CT_Timeout_Policy: table({ timeouts: map(words(timeouts.join(' ')), u32) }),
  SSL: table({ 'private_key certificate ca_cert': text, bootstrap_ca_cert: flag }, { maxRows: 1 }),
  AutoAttach: table({ 'system_name system_description': text, mappings: map(range(0, 0xff_ffff), vlan) }, {}, false),
};

export const WIRE_SCHEMA = { name: 'Open_vSwitch', version: '8.3.1', tables };
export const SCHEMA = readSchema(WIRE_SCHEMA);
