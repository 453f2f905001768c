/** Why OVN drops a packet. */
import { formatAddress } from '../../../../config/prefix.ts';
import { type Datapath, troubleOf } from '../../../../controller/ovn/model.ts';
import {
  ACL_STAGE,
  aclFor,
  aclVerdictOf,
  aclWords,
  datapathWords,
  originOf,
  policyWords,
} from '../../../../controller/ovn/origins.ts';
import { formatMac } from '../../../../openflow/addresses.ts';
import { FIELDS } from '../../../../openflow/fields.ts';
import type { Packet } from '../../../../pipeline/index.ts';
import type { State } from '../../../state.ts';
import { hostOf, type Leg, portOf, type TableStep, type Visit } from './way.ts';

export interface Drop {
  /** What follows "dropped on hv1". */
  readonly words: string;
  /** The lookup that is to blame. */
  readonly visit?: Visit;
}

export function addressIn(packet: Packet, end: 'src' | 'dst'): string | undefined {
  const version = packet.layout.ip?.version;
  return (
    version &&
    formatAddress(version, packet.read(FIELDS[version === 4 ? (`ip_${end}` as const) : (`ipv6_${end}` as const)]))
  );
}

function byAcl({ ovn }: State, last: Visit, visits: readonly Visit[]): Drop {
  const judging = last.stage.replace(/_action$/, '_eval');
  const visit = visits.findLast(({ stage, datapath }) => stage === judging && datapath === last.datapath) ?? last;
  const { logical, datapath } = visit;
  const place = datapathWords(datapath);
  const verdict = logical ? aclVerdictOf(logical) : 'allow';
  const acl = logical && verdict !== 'allow' && aclFor(ovn.rowsOf('northbound'), logical, datapath);
  if (acl) {
    const group = acl.group ? `, from port group ${acl.group}` : '';
    const answer = verdict === 'reject' ? ', which rejects it with a TCP reset or an ICMP error' : '';
    return { words: `by ${aclWords(acl)} of ${place}${group}${answer}`, visit };
  }
  if (verdict !== 'allow' && /ct\.inv|blocked == 1/.test(logical?.match ?? ''))
    return { words: `by the ACLs of ${place}: its connection is invalid, or an ACL has blocked it`, visit };
  return { words: `by the default drop of ${place}: no ACL allows it`, visit: last };
}

function atPort({ ovn }: State, name: string | undefined, datapath: Datapath): string | undefined {
  const port = ovn.logical.ports.get(name ?? '')?.port;
  const trouble = port && troubleOf(port);
  return trouble && `because port ${name} of ${datapathWords(datapath)} ${trouble}`;
}

function byPortSecurity(state: State, { stage, datapath, step: { packet }, logical }: Visit): string {
  const isIn = stage.startsWith('ls_in');
  const [place, name] = [datapathWords(datapath), portOf(state, datapath, packet, isIn ? 'in' : 'out')];
  if (logical?.match === 'vlan.present') return `by ${place}, which takes no frame with a VLAN tag`;
  if (logical?.match === 'eth.src[40]') return `by ${place}, which takes no frame from a multicast address`;
  const port = state.ovn.logical.ports.get(name ?? '')?.port;
  const disabled = port?.enabled === false && atPort(state, name, datapath);
  const used = [
    formatMac(packet.read(isIn ? FIELDS.eth_src : FIELDS.eth_dst)),
    addressIn(packet, isIn ? 'src' : 'dst'),
  ];
  const allowed = port?.security.length ? `, and the port may use only ${port.security.join(' or ')}` : '';
  return (
    disabled ||
    `by port security of port ${name} of ${place}: it is ${isIn ? 'from' : 'to'} ${used.join(' ').trim()}${allowed}`
  );
}

function bySwitchLookup(state: State, { datapath, step: { packet } }: Visit): string | undefined {
  const mac = formatMac(packet.read(FIELDS.eth_dst));
  const owner = portOf(state, datapath, packet, 'out') ?? datapath.ports.find((port) => port.mac === mac)?.name;
  if (owner) return atPort(state, owner, datapath);
  return `by ${datapathWords(datapath)}: no port has the destination MAC address ${mac}`;
}

function byRouting({ ovn }: State, { datapath, step, logical }: Visit): string {
  const place = datapathWords(datapath);
  if (logical?.hint === undefined) return `by ${place}: it has no route to ${addressIn(step.packet, 'dst')}`;
  return `by ${originOf(ovn.rowsOf('northbound'), logical) ?? `a route (${logical.match})`} of ${place}`;
}

function byNextHop(state: State, { datapath, step: { packet } }: Visit): string {
  const isIpv4 = packet.layout.ip?.version === 4;
  const next = isIpv4 ? formatAddress(4, packet.read(FIELDS.reg0)) : formatAddress(6, packet.read(FIELDS.xxreg0));
  const port = portOf(state, datapath, packet, 'out');
  // A router is not told the address of a disabled port.
  const own = datapath.ports.find(({ name }) => name === port);
  const beyond = own && state.ovn.logical.peerOf(own)?.datapath;
  const owner = beyond && atPort(state, beyond.ports.find(({ addresses }) => addresses.includes(next))?.name, beyond);
  const asking = isIpv4 ? 'ARP' : 'neighbour discovery';
  return `by ${datapathWords(datapath)}: its next hop ${next} on ${port} is unresolved${owner ? ` ${owner}` : `, so the router asks for it by ${asking}`}`;
}

function byRouterInput(_: State, { datapath, step, logical }: Visit): string | undefined {
  const [place, to] = [datapathWords(datapath), addressIn(step.packet, 'dst')];
  if (logical?.match.includes('ip.ttl == {0, 1}')) return `by ${place}: its TTL has run out`;
  const isOwn = datapath.ports.some(({ addresses }) => addresses.some((one) => one.startsWith(`${to}/`)));
  return isOwn ? `by ${place}: ${to} is the router's own address, where it answers only pings` : undefined;
}

function byAdmission(state: State, { datapath, step: { packet } }: Visit): string {
  const [port, mac] = [portOf(state, datapath, packet, 'in'), formatMac(packet.read(FIELDS.eth_dst))];
  return (
    atPort(state, port, datapath) ??
    `by ${datapathWords(datapath)}: its port ${port} does not admit this frame for ${mac}`
  );
}

const REASONS: readonly (readonly [stage: RegExp, (state: State, visit: Visit) => string | undefined])[] = [
  [/_port_sec/, byPortSecurity],
  [/^ls_in_l2_(lkup|unknown)$/, bySwitchLookup],
  [/^lr_in_admission$/, byAdmission],
  [/^lr_in_ip_input$/, byRouterInput],
  [/^lr_in_ip_routing$/, byRouting],
  [
    /^lr_in_policy$/,
    (_, { logical, datapath }) => logical && `by ${policyWords(logical)} of ${datapathWords(datapath)}`,
  ],
  [/^lr_in_arp_request$/, byNextHop],
];

function byStage(state: State, visit: Visit): string {
  const { stage, logical, datapath } = visit;
  const known = REASONS.find(([pattern]) => pattern.test(stage))?.[1](state, visit);
  const origin = logical && originOf(state.ovn.rowsOf('northbound'), logical, datapath);
  const how = !logical
    ? 'no logical flow matches'
    : logical.match === '1'
      ? 'its default is to drop'
      : `it matches ${logical.match}`;
  return known ?? `by ${origin ? `${origin} of ` : ''}${datapathWords(datapath)} in stage ${stage}, where ${how}`;
}

/** The logical pipeline has chosen a port, and the tables that lead there end. */
function onTheWayOut(
  state: State,
  { path }: Leg,
  { datapath }: Visit,
  { packet, rule }: TableStep,
): string | undefined {
  const [name, place, end] = [portOf(state, datapath, packet, 'out'), datapathWords(datapath), path.at(-1)];
  if (name === undefined) return undefined;
  if (end?.type === 'drop' && end.reason === 'port_down') return `because port ${name} of ${place} is down`;
  if (name === portOf(state, datapath, packet, 'in')) return `by ${place}: it is for ${name}, the port that it came by`;
  const port = state.ovn.logical.ports.get(name)?.port;
  // Any other rule that ends it may be someone else's.
  if (!port || (rule && rule.flow.priority > 0)) return undefined;
  const chassis = port.chassis ? `, which is bound to chassis ${port.hostname ?? port.chassis}` : '';
  return atPort(state, name, datapath) ?? `because the host has no flow toward port ${name} of ${place}${chassis}`;
}

/** No flow takes it from its port into a logical switch. */
function onTheWayIn(state: State, { hop }: Leg, { rule, table }: TableStep): string | undefined {
  const name = state.network.observed.portAt(hop)?.externalIds['iface-id'];
  if (name === undefined || table > 0 || (rule && rule.flow.priority > 0)) return undefined;
  const { port, datapath } = state.ovn.logical.ports.get(name) ?? {};
  if (!port || !datapath) return `because OVN has no logical port ${name}, which is its port's iface-id`;
  const unbound = `because port ${name} of ${datapathWords(datapath)} is not bound to this port of ${hostOf(state, hop)}`;
  return atPort(state, name, datapath) ?? unbound;
}

/** Nothing if the copy leaves, or if what ends it is not known to be OVN's. */
export function dropOf(state: State, legs: readonly Leg[]): Drop | undefined {
  const leg = legs.at(-1);
  const table = leg?.path.findLast((step) => step.type === 'table');
  if (!leg?.stages.size || !table || /^(output|unjudged)$/.test(leg.path.at(-1)?.type ?? '')) return undefined;
  const visits = legs.flatMap((one) => one.visits);
  const visit = visits.at(-1);
  if (visit?.step === table)
    return ACL_STAGE.test(visit.stage) ? byAcl(state, visit, visits) : { words: byStage(state, visit), visit };
  const isLogical = leg.stages.get(table.table)?.some((stage) => /^l[rs]_/.test(stage));
  const words = isLogical ? undefined : visit ? onTheWayOut(state, leg, visit, table) : onTheWayIn(state, leg, table);
  return words === undefined ? undefined : { words, visit };
}
