/** What a port is for and how it is doing, in the operator's words. */
import { type Database, type Row, textAt, textsAt } from './database.ts';

export const TUNNEL_TYPES = ['vxlan', 'gre', 'geneve'];

export type PortKind = 'internal' | 'bond' | 'tunnel' | 'patch' | 'device';

export interface Member {
  readonly row: Row;
  readonly name: string;
  /** `up`, `down`, `error`, or `unknown` until ovs-vswitchd has reported. */
  readonly state: string;
  readonly error: string;
}

export interface PortView {
  readonly row: Row;
  readonly name: string;
  readonly kind: PortKind;
  readonly members: readonly Member[];
  /** The interface at the other end of a patch port. */
  readonly peer: string;
  /** Its VLANs, where it leads, and what else is set on it. */
  readonly notes: readonly string[];
  /** What needs attention. */
  readonly faults: readonly string[];
}

export interface BridgeView {
  readonly row: Row;
  readonly name: string;
  readonly ports: readonly PortView[];
}

export function isTunnel(face: Row | undefined): boolean {
  return TUNNEL_TYPES.includes(textAt(face, 'type')) || textAt(face, 'options,remote_ip') !== '';
}

function memberOf(row: Row): Member {
  const error = textAt(row, 'error');
  return { row, name: textAt(row, 'name'), error, state: error ? 'error' : textAt(row, 'link_state') || 'unknown' };
}

function kindOf([first, second]: readonly Row[]): PortKind {
  const type = textAt(first, 'type');
  if (second) return 'bond';
  if (type === 'patch' || type === 'internal') return type;
  return isTunnel(first) ? 'tunnel' : 'device';
}

/** Without a `vlan_mode`, a port with a tag is an access port and any other a trunk. */
function vlanWords(database: Database, port: Row): string {
  const [tag, trunks] = [textAt(port, 'tag'), database.wordsAt(port, 'trunks')];
  const mode = textAt(port, 'vlan_mode') || (tag ? 'access' : trunks && 'trunk');
  if (mode === 'access') return `VLAN ${tag || 0}`;
  if (mode === 'dot1q-tunnel') return `QinQ ${tag || 0}`;
  const native = mode.startsWith('native-') ? `, ${mode.replace('-', ' ')} ${tag || 0}` : '';
  return mode && `trunk ${trunks || 'all'}${native}`;
}

function mirrorNotes(database: Database, bridge: Row): (port: Row) => string[] {
  const mirrors = database.referred(bridge, 'mirrors').map((mirror) => ({
    name: database.nameOf(mirror),
    output: textAt(mirror, 'output_port'),
    all: textAt(mirror, 'select_all') === 'true',
    sources: new Set([...textsAt(mirror, 'select_src_port'), ...textsAt(mirror, 'select_dst_port')]),
  }));
  return ({ uuid }) =>
    mirrors.flatMap(({ name, output, all, sources }) => {
      if (output === uuid) return `output of mirror ${name}`;
      return all || sources.has(uuid) ? `mirrored by ${name}` : [];
    });
}

function faultsOf({ row, error }: Member): string[] {
  const bfd = textAt(row, 'bfd_status,state');
  return [
    error,
    bfd && bfd !== 'up' && `BFD ${bfd}`,
    textAt(row, 'cfm_fault') === 'true' && 'CFM fault',
    textAt(row, 'lacp_current') === 'false' && 'no LACP partner',
  ].flatMap((fault) => fault || []);
}

function portView(database: Database, row: Row, mirrored: readonly string[]): PortView {
  const faces = database.sorted(database.referred(row, 'interfaces'));
  const [kind, members, [first]] = [kindOf(faces), faces.map(memberOf), faces];
  const noted = (word: string, text: string): string => text && `${word} ${text}`;
  const peer = kind === 'patch' ? textAt(first, 'options,peer') : '';
  const notes = [
    noted('to', peer),
    kind === 'tunnel' && `${textAt(first, 'type')} to ${textAt(first, 'options,remote_ip')}`,
    kind === 'tunnel' && noted('key', textAt(first, 'options,key')),
    kind === 'bond' && (textAt(row, 'bond_mode') || 'active-backup'),
    kind === 'internal' && 'internal',
    noted('LACP', textAt(row, 'lacp')),
    vlanWords(database, row),
    noted('STP', textAt(row, 'status,stp_state')),
    noted('RSTP', textAt(row, 'rstp_status,rstp_port_state').toLowerCase()),
    textAt(row, 'qos') && 'QoS',
    faces.some((face) => Number(textAt(face, 'ingress_policing_rate')) > 0) && 'policed',
    ...mirrored,
  ].flatMap((note) => note || []);
  return {
    row,
    name: textAt(row, 'name'),
    kind,
    members,
    peer,
    notes,
    faults: [...new Set(members.flatMap(faultsOf))],
  };
}

export function bridgeViews(database: Database): BridgeView[] {
  return database.sorted(database.rows('Bridge')).map((row) => {
    const mirrored = mirrorNotes(database, row);
    const ports = database.sorted(database.referred(row, 'ports'));
    return { row, name: textAt(row, 'name'), ports: ports.map((port) => portView(database, port, mirrored(port))) };
  });
}

/** `p1, p2 → p4` */
export function mirrorWords(database: Database, mirror: Row): string {
  const ports = new Set(['select_src_port', 'select_dst_port'].flatMap((column) => database.referred(mirror, column)));
  const names = database.sorted([...ports]).map((port) => database.nameOf(port));
  const listed = names.length > 4 ? `${names.length} ports` : names.join(', ');
  const from = textAt(mirror, 'select_all') === 'true' ? 'all ports' : listed || 'no port';
  const [vlans, vlan] = [database.wordsAt(mirror, 'select_vlan'), textAt(mirror, 'output_vlan')];
  const to = database.wordsAt(mirror, 'output_port') || (vlan ? `VLAN ${vlan}` : 'nowhere');
  return `${from}${vlans && ` in VLAN ${vlans}`} → ${to}`;
}
