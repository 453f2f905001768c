/** Policy for the default demo. None of it stops or slows the demo's streams. */
import { dpidOf, portName } from './plan.ts';

const EAST_SPINE_1 = dpidOf(0x101);
const EAST_LEAVES = [0x111, 0x112, 0x113].map(dpidOf);
const FIRST_UPLINK = 7;
const permit = (dst: string, ...prt: string[]): object => ({ action: 'permit', src: 'user', dst, prt });

/** By the job's description: the paths to add, and their values. */
export const DEMO_POLICY: Readonly<Record<string, Readonly<Record<string, unknown>>>> = {
  'Filter and watch the web servers of red': {
    'flowlist:https': { 'match:10': { protocol: 6, dst_port: 443 } },
    'flowlist:cleartext': {
      description: 'FTP and telnet',
      'match:10': { protocol: 6, dst_port: 20, dst_port_end: 21 },
      'match:20': { protocol: 6, dst_port: 23 },
    },
    'flowlist:telnet_from_lb': { 'match:10': { protocol: 6, src: '10.1.1.10', dst_port: 23 } },
    'vtn:red,vbridge:web,filter:in': {
      'entry:10': { flowlist: 'https', action: 'pass' },
      'entry:20': { flowlist: 'cleartext', action: 'drop' },
      'entry:30': { flowlist: 'telnet_from_lb', action: 'pass', description: 'Drag this up' },
    },
    'vtn:red,vbridge:web,address': '10.1.1.250/24',
    'vtn:red,vbridge:web,monitor:servers': {
      description: 'The web servers',
      enabled: true,
      ...Object.fromEntries([11, 12, 13].map((station) => [`target:10.1.1.${station}`, { health_interval: 5 }])),
    },
  },
  'Limit the database server of red': {
    'profile:generous': { description: 'Far above what it sends', 'rate:10': { unit: 'kbps', cir: 900_000 } },
    'vtn:red,vexternal:db1,policing': 'generous',
  },
  'Steer backups round the first spine': {
    'flowlist:nfs': { 'match:10': { protocol: 6, dst_port: 2049 } },
    'path_policy:1': {
      description: 'Keeps off east-spine1',
      weights: EAST_LEAVES.flatMap((leaf, index) => [
        { switch: leaf, port: portName(FIRST_UPLINK), weight: 10 },
        { switch: EAST_SPINE_1, port: portName(index + 1), weight: 10 },
      ]),
    },
    'path_map:10': { flowlist: 'nfs', policy: 1, description: 'Backups' },
  },
  'Guard what the shop depends on': {
    'guard:storefront': { vtn: 'red', from: '10.1.1.10', expect: 'reaches', to: '10.1.1.13', traffic: 'tcp 443' },
    'guard:database': { vtn: 'red', from: '10.1.1.12', expect: 'reaches', to: '10.1.2.10', traffic: 'tcp 8080' },
    'guard:no_telnet': { vtn: 'red', from: '10.1.1.11', expect: 'never', to: '10.1.1.12', traffic: 'tcp 23' },
    'guard:tenants_apart': { vtn: 'blue', from: '10.1.1.10', expect: 'never', to_vtn: 'red', to: '10.1.1.11' },
  },
  'Describe the services of the shop': {
    'owner:shop': { admins: ['shop@example.com'] },
    'network:web': {
      ip: '10.1.1.0/24',
      owner: 'shop',
      'host:lb': { ip: '10.1.1.10' },
      'host:web_servers': { range: '10.1.1.11-10.1.1.13' },
    },
    'network:data': {
      ip: '10.1.2.0/24',
      owner: 'shop',
      'host:app': { ip: '10.1.2.10' },
      'host:db1': { ip: '10.1.2.11' },
      'host:db2': { ip: '10.1.2.12' },
    },
    'router:gw': { 'interface:web': { ip: '10.1.1.1' }, 'interface:data': { ip: '10.1.2.1' } },
    'group:databases': { elements: ['host:db1', 'host:db2'] },
    'service:storefront': { owner: 'shop', user: 'host:lb', rules: [permit('host:web_servers', 'tcp 443')] },
    'service:orders': {
      owner: 'shop',
      user: 'host:web_servers',
      rules: [permit('host:app', 'tcp 8080', 'icmp 8'), { ...permit('group:databases', 'ip'), action: 'deny' }],
    },
    'service:database': { owner: 'shop', user: 'host:app', rules: [permit('group:databases', 'tcp 5432')] },
  },
};
