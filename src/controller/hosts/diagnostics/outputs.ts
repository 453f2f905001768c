/** The layout of each command's output. Before 2.15, Open vSwitch said "slave" for "member". */
import { after, matches, perSection, records, sections } from './tables.ts';

const LEARNED = /^ *(\S+) +(\d+) +(\S+) +(\S+)$/gm;

export const NAMES = matches('Names', ['Name'], /^(.+)$/gm);
export const MACS = matches('Addresses', ['Port', 'VLAN', 'MAC', 'Age (s)'], LEARNED);
export const GROUPS = matches('Groups', ['Port', 'VLAN', 'Group', 'Age (s)'], LEARNED);
export const COUNTS = matches('Counts', ['What', 'Count'], /^ +(.+?) *: (\d\S*)$/gm);

export const BOND_LIST = matches('Bonds', ['Bond', 'Mode', 'Members'], /^(.+?)\t(\S+)\t\d+\t(.*)$/gm);

export const BONDS = sections('Bonds', 'Bond', {
  Mode: after('bond_mode'),
  LACP: after('lacp_status'),
  'Active member': /^active (?:member|slave) mac: \S+?\((.*)\)$/m,
  'Up delay': after('updelay'),
  'Down delay': after('downdelay'),
});

export const BOND_MEMBERS = perSection(
  'Bond',
  records('Members', /^(?:member|slave) /gm, {
    Member: /^\w+ (.+): /,
    State: /: (\w+)$/m,
    Role: /^\s+(active) (?:member|slave)$/m,
    'May enable': after('may_enable'),
  }),
);

export const LACP_BONDS = sections('Bonds', 'Bond', {
  Status: after('status'),
  System: after('sys_id'),
  Priority: after('sys_priority'),
  Key: after('aggregation key'),
  Rate: after('lacp_time'),
});

const LACP_MEMBER = /^(?:member|slave): /gm;

export const LACP_MEMBERS = perSection(
  'Bond',
  records('Members', LACP_MEMBER, {
    Member: /^\w+: (.+):/,
    Status: /^\w+: .+: (.*)/,
    Partner: after('partner sys_id'),
    'Partner port': after('partner port_id'),
    'Partner key': after('partner key'),
    'Actor state': after('actor state'),
    'Partner state': after('partner state'),
  }),
);

export const LACP_COUNTS = perSection(
  'Bond',
  records('Members', LACP_MEMBER, {
    Member: /^\w+: (.+):/,
    Sent: after('TX PDUs'),
    Received: after('RX PDUs'),
    Bad: after('RX Bad PDUs'),
    Expired: after('Link Expired'),
    Defaulted: after('Link Defaulted'),
    'Carrier changes': after('Carrier Status Changed'),
  }),
  /^---- (.+) statistics ----$/m,
);

export const BFD = sections('Sessions', 'Interface', {
  Forwarding: after('Forwarding'),
  State: after('Local Session State'),
  'Remote state': after('Remote Session State'),
  Diagnostic: after('Local Diagnostic'),
  'Remote diagnostic': after('Remote Diagnostic'),
  'TX interval': after('TX Interval'),
  'RX interval': after('RX Interval'),
});

export const CFM = sections('Endpoints', 'Interface', {
  MPID: /^MPID (\d+)/m,
  Fault: after('fault'),
  State: after('opstate'),
  'Remote state': after('remote_opstate'),
  Health: after('average health'),
  Interval: after('interval'),
});

export const CFM_REMOTES = perSection(
  'Interface',
  records('Remote endpoints', /^Remote MPID/gm, {
    MPID: after('Remote MPID'),
    State: after('opstate'),
    'Heard since last check': after('recv since check'),
  }),
);

export const TREE_PORTS = perSection(
  'Bridge',
  matches('Ports', ['Interface', 'Role', 'State', 'Cost', 'Port ID'], /^\s(.+?) +(\w+) +(\w+) +(\d+) +(\d+\.\d+) *$/gm),
);

export const TREE_ROOTS = sections('Bridges', 'Bridge', {
  Address: /^Bridge ID:.*?stp-system-id\s+(\S+)/ms,
  Priority: /^Bridge ID:.*?stp-priority\s+(\S+)/ms,
  Root: after('stp-system-id'),
  'Root priority': after('stp-priority'),
  'Root port': after('root-port'),
  'Root cost': after('root-path-cost'),
});

export const PORTS = perSection(
  'Bridge',
  matches(
    'Ports',
    ['Interface', 'OpenFlow port', 'Datapath port', 'Type', 'Options'],
    /^\s+(.+?) (\d+)\/(\w+):(?: \(([\w-]+)(?:: (.*))?\))?$/gm,
  ),
  /^(?: {2}|\t)(\S.*):$/m,
);

export const DATAPATH_FLOWS = records('Flows', /^.*, packets:/gm, {
  Match: /^(.*?), packets:/,
  Packets: /, packets:(\d+)/,
  Bytes: /, bytes:(\d+)/,
  Used: /, used:([^,]+)/,
  Actions: /, actions:(.*)/,
});

export const CONNECTIONS = records('Connections', /^\w+,orig=/gm, {
  Protocol: /^(\w+)/,
  Source: /orig=\(src=([^,)]+)/,
  'Source port': /orig=\([^)]*sport=(\d+)/,
  Destination: /orig=\([^)]*dst=([^,)]+)/,
  Port: /orig=\([^)]*dport=(\d+)/,
  Zone: /,zone=(\d+)/,
  State: /state(?:_orig)?=(\w+)/,
  Mark: /,mark=(\w+)/,
  Reply: /reply=\(([^)]*)/,
});

export const ROUTES = records('Routes', /^\w+: \S+\/\d+/gm, {
  Prefix: /^\w+: (\S+)/,
  Device: / dev (\S+)/,
  Gateway: / GW (\S+)/,
  Source: / SRC (\S+)/,
  Mark: / MARK (\S+)/,
  Origin: /^(\w+)/,
});

export const NEIGHBOURS = matches('Neighbours', ['Address', 'MAC', 'Bridge'], /^(\S+) +([\da-f:]{17}) +(.+)$/gm);
export const MEMORY = matches('Memory', ['What', 'Count'], /(\S[^:]*):(\d+)/g);

export const COVERAGE = matches(
  'Events',
  ['Event', 'Per second, 5 s', 'Per second, 1 min', 'Per second, 1 h', 'Total'],
  /^(\S+) +([\d.]+)\/sec +([\d.]+)\/sec +([\d.]+)\/sec +total: (\d+)$/gm,
);

export const LOG_LEVELS = matches(
  'Modules',
  ['Module', 'Console', 'Syslog', 'File'],
  /^(\w+) +([A-Z]+) +([A-Z]+) +([A-Z]+)/gm,
);
