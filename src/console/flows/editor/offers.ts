/** What the form offers for the name and the value of each part. */
import type { Support } from '../../../api/v1/contract/rules.ts';
import { ALL_FIELDS, type FieldFormat, fieldNamed } from '../../../openflow/fields.ts';
import type { Names } from '../../../openflow/text/index.ts';
import { formatPort, formatTable } from '../../../openflow/text/index.ts';
import { SHORTHANDS } from '../../../openflow/text/protocols.ts';
import { takesAction, takesMatch } from './support.ts';

/** What exists on the switch, or is staged for it. */
export interface Surroundings {
  readonly names: Names;
  readonly groups: readonly number[];
  readonly meters: readonly number[];
  /** Unknown while the switch cannot be asked. */
  readonly support?: Support;
}

export interface ValueOffer {
  readonly options: readonly string[];
  /** None for a part that takes no value. */
  readonly example?: string;
}

export interface Vocabulary {
  /** What one row is called. */
  readonly noun: string;
  /** Each name with its description. */
  readonly names: ReadonlyMap<string, string>;
  readonly isTaken: (name: string, support: Support) => boolean;
  readonly valuesOf: (name: string, surroundings: Surroundings) => ValueOffer;
}

const EXAMPLES: Record<FieldFormat, string> = {
  decimal: 'a number',
  hex: '0x1, or 0x1/0xff',
  mac: '00:11:22:33:44:55',
  ipv4: '10.0.0.0/8',
  ipv6: '2001:db8::/32',
  port: 'a port',
  ct_state: '+trk+est',
  tcp_flags: '+syn-ack',
  tun_flags: '+oam',
  frag: 'no, yes, first or later',
  packet_type: '(0,0)',
};

export function portOptions({ ports }: Names): string[] {
  return [...(ports?.keys() ?? [])].sort((a, b) => a - b).map((port) => formatPort(port, { ports }));
}

export function tableOptions({ tables }: Names): string[] {
  return [...(tables?.keys() ?? [])].map((table) => formatTable(table, { tables }));
}

const COMMON_FIELDS = 'in_port dl_src dl_dst dl_vlan ip tcp udp icmp arp ipv6 nw_src nw_dst tp_src tp_dst'.split(' ');

const FLOW_OPTIONS = new Map([
  ['importance', 'Flows of low importance are evicted first'],
  ['send_flow_rem', 'Tell the controller when the flow is removed'],
  ['check_overlap', 'Refuse the flow if another of its priority overlaps it'],
  ['reset_counts', 'Start the counters anew'],
]);

const MATCH_NAMES = new Set([
  ...COMMON_FIELDS,
  ...SHORTHANDS.keys(),
  ...ALL_FIELDS.flatMap(({ name, aliases }) => [name, ...aliases]),
]);

export const MATCH: Vocabulary = {
  noun: 'Field',
  names: new Map([
    ...[...MATCH_NAMES].map((name) => [name, fieldNamed(name)?.description ?? 'A protocol'] as const),
    ...FLOW_OPTIONS,
  ]),
  isTaken: takesMatch,
  valuesOf(name, { names }) {
    const format = fieldNamed(name)?.format;
    if (format) return { example: EXAMPLES[format], options: format === 'port' ? portOptions(names) : [] };
    return SHORTHANDS.has(name) || (FLOW_OPTIONS.has(name) && name !== 'importance')
      ? { options: [] }
      : { example: '', options: [] };
  },
};

/** The everyday actions, with an example of the value of each that takes one. Any other can be typed. */
const COMMON_ACTIONS: Record<string, readonly [description: string, example?: string]> = {
  output: ['Send to a port', 'a port'],
  group: ['Hand over to a group', 'a group ID'],
  goto_table: ['Go on in a later table', 'a table'],
  resubmit: ['Look up in a table, then go on here', '(,10)'],
  meter: ['Police with a meter', 'a meter ID'],
  drop: ['Do nothing with the packet'],
  NORMAL: ['Switch it as an ordinary bridge would'],
  FLOOD: ['Send to all ports that flood'],
  IN_PORT: ['Send back where it came from'],
  CONTROLLER: ['Send to the controller', 'bytes to send; all by default'],
  set_field: ['Rewrite a field', '10.0.0.1->ip_dst'],
  push_vlan: ['Add a VLAN tag', '0x8100'],
  pop_vlan: ['Remove the outer VLAN tag'],
  mod_vlan_vid: ['Set the VLAN, tagging if need be', '100'],
  push_mpls: ['Add an MPLS label', '0x8847'],
  pop_mpls: ['Remove the outer MPLS label', '0x0800'],
  dec_ttl: ['Lower the IP time to live'],
  set_queue: ['Choose the output queue', 'a queue ID'],
  load: ['Write bits of a field', '0x1->reg0[0..7]'],
  move: ['Copy bits between fields', 'eth_src[]->eth_dst[]'],
  ct: ['Pass through connection tracking', '(commit,zone=1)'],
  write_metadata: ['Write the metadata', '0x1/0xff'],
  write_actions: ['Add to the action set', '(output:1)'],
  clear_actions: ['Empty the action set'],
};

const COMMON = new Map(Object.entries(COMMON_ACTIONS));

export const ACTIONS: Vocabulary = {
  noun: 'Action',
  names: new Map([...COMMON].map(([name, [description]]) => [name, description])),
  isTaken(name, support) {
    const example = COMMON.get(name)?.[1] ?? '';
    const value = example.includes(' ') ? '1' : example;
    return takesAction(value === '' || value.startsWith('(') ? name + value : `${name}:${value}`, support);
  },
  valuesOf(name, { names, groups, meters }) {
    const options = new Map([
      ['output', portOptions(names)],
      ['goto_table', tableOptions(names)],
      ['group', groups.map(String)],
      ['meter', meters.map(String)],
    ]);
    return { options: options.get(name) ?? [], example: COMMON.has(name) ? COMMON.get(name)?.[1] : '' };
  },
};

/** For whatever a group, a bucket or a meter says beside the settings that have inputs of their own. */
export const OTHER: Vocabulary = {
  noun: 'Setting',
  names: new Map(),
  isTaken: () => true,
  valuesOf: () => ({ options: [], example: '' }),
};

const offered = new WeakMap<Support, Map<Vocabulary, string[]>>();

/** The names that the switch can take. Any other can still be typed, and is then explained. */
export function namesFor(vocabulary: Vocabulary, support: Support | undefined): string[] {
  const all = [...vocabulary.names.keys()];
  if (!support) return all;
  const known = offered.get(support) ?? new Map<Vocabulary, string[]>();
  const names = known.get(vocabulary) ?? all.filter((name) => vocabulary.isTaken(name, support));
  offered.set(support, known.set(vocabulary, names));
  return names;
}
