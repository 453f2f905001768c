/** The few things that happen to a packet in OVN, out of its hundreds of lookups. */
import { switchName } from '../../../../controller/network/names.ts';
import {
  ACL_STAGE,
  aclFor,
  aclVerdictOf,
  aclWords,
  datapathWords,
  originOf,
  policyWords,
} from '../../../../controller/ovn/origins.ts';
import { FIELDS } from '../../../../openflow/fields.ts';
import type { Packet } from '../../../../pipeline/index.ts';
import type { State } from '../../../state.ts';
import type { LogicalStep } from '../../contract/ovn.ts';
import { addressIn } from './drops.ts';
import { type HeldHop, hostOf, type Leg, portOf, type Visit } from './way.ts';

export interface Happening extends Pick<LogicalStep, 'kind' | 'text'> {
  readonly hop: HeldHop;
  readonly visit?: Visit;
  /** What an arrival's summary says that it has passed. */
  readonly passed?: string;
}

type Told = Omit<Happening, 'hop' | 'visit'> | undefined;

/** `later` are the visits after this one. */
type Teller = (state: State, visit: Visit, later: readonly Visit[]) => Told;

const PORT_FIELDS = new Map([
  [6n, { src: FIELDS.tcp_src, dst: FIELDS.tcp_dst }],
  [17n, { src: FIELDS.udp_src, dst: FIELDS.udp_dst }],
  [132n, { src: FIELDS.sctp_src, dst: FIELDS.sctp_dst }],
]);

const entering: Teller = (state, { hop, datapath, logical, step }) => {
  if (datapath.kind !== 'switch' || logical?.pipeline !== 'ingress' || logical.table > 0) return undefined;
  const [name, passed] = [portOf(state, datapath, step.packet, 'in'), datapathWords(datapath)];
  const port = state.ovn.logical.ports.get(name ?? '')?.port;
  const router = port && state.ovn.logical.peerOf(port)?.datapath;
  const from = router ? datapathWords(router) : `${name ?? 'an unknown port'} on ${hostOf(state, hop)}`;
  return { kind: 'switch', text: `enters ${passed} from ${from}`, passed };
};

const allowing: Teller = ({ ovn }, { stage, logical, datapath }) => {
  if (!logical || !ACL_STAGE.test(stage) || aclVerdictOf(logical) !== 'allow') return undefined;
  const [acl, place] = [aclFor(ovn.rowsOf('northbound'), logical, datapath), datapathWords(datapath)];
  if (acl?.action === 'pass') return { kind: 'acl', text: `${aclWords(acl)} of ${place} passes it to the next tier` };
  if (acl) return { kind: 'acl', text: `${aclWords(acl)} of ${place} allows it`, passed: aclWords(acl) };
  const isReply = /(?<!!)ct\.rpl/.test(logical.match);
  return isReply ? { kind: 'acl', text: `the ACLs of ${place} let it pass as a reply` } : undefined;
};

const routing: Teller = (state, { stage, datapath, step, logical }, later) => {
  if (stage !== 'lr_in_ip_routing') return undefined;
  const leaving = later.findIndex((one) => one.datapath !== datapath);
  const last = later.at(leaving < 0 ? -1 : leaving - 1);
  const to = last && portOf(state, datapath, last.step.packet, 'out');
  if (!to) return undefined;
  const origin = logical && originOf(state.ovn.rowsOf('northbound'), logical);
  const route = origin?.startsWith('route ') ? `, by its ${origin}` : '';
  const text = `routed by ${datapath.name} from ${portOf(state, datapath, step.packet, 'in')} to ${to}${route}`;
  return { kind: 'router', text, passed: datapathWords(datapath) };
};

const policing: Teller = (_, { stage, logical, datapath }, [next]) => {
  if (stage !== 'lr_in_policy' || logical?.hint === undefined || !next) return undefined;
  const does = /\boutport =|select\(/.test(logical.actions) ? 'reroutes' : 'allows';
  return { kind: 'router', text: `${policyWords(logical)} of ${datapathWords(datapath)} ${does} it` };
};

function changeOf(before: Packet, after: Packet, end: 'src' | 'dst'): string | undefined {
  const field = before.layout.ip && PORT_FIELDS.get(before.read(FIELDS.nw_proto))?.[end];
  const withPort = field !== undefined && before.read(field) !== after.read(field);
  const [was, is] = [before, after].map((packet) => {
    const address = addressIn(packet, end);
    return withPort ? `${address?.includes(':') ? `[${address}]` : address}:${packet.read(field)}` : address;
  });
  return was === is ? undefined : `its ${end === 'src' ? 'source' : 'destination'} from ${was} to ${is}`;
}

const translating: Teller = ({ ovn }, { logical, step, datapath }, [next]) => {
  if (!logical || !next || !/\bct_(lb|[ds]nat|next)|\bip[46]\.(src|dst) ?= ?[\da-f]/.test(logical.actions))
    return undefined;
  const changes = (['src', 'dst'] as const).flatMap((end) => changeOf(step.packet, next.step.packet, end) ?? []);
  if (changes.length === 0) return undefined;
  const kind = logical.actions.includes('ct_lb') ? 'balancer' : 'nat';
  const passed = kind === 'nat' ? 'NAT' : (originOf(ovn.rowsOf('northbound'), logical) ?? 'a load balancer');
  return { kind, text: `${passed} on ${datapathWords(datapath)} changes ${changes.join(' and ')}`, passed };
};

const answering: Teller = (_, { logical, datapath }, [next]) =>
  next && /^(eth\.dst = eth\.src|ip[46]\.dst <-> ip[46]\.src);/.test(logical?.actions ?? '')
    ? { kind: 'answer', text: `${datapathWords(datapath)} answers it, and the steps below are the answer's` }
    : undefined;

const flooding: Teller = (_, { logical, datapath }) => {
  const group = /outport = "_MC_(flood|unknown)/.exec(logical?.actions ?? '')?.[1];
  const ports = group === 'flood' ? 'all its ports' : 'the ports that take unknown addresses';
  return group ? { kind: 'switch', text: `${datapathWords(datapath)} sends a copy to ${ports}` } : undefined;
};

const TELLERS = [entering, allowing, routing, policing, translating, answering, flooding];

function crossing(state: State, hop: HeldHop): Happening | undefined {
  const { config, network } = state;
  if (!hop.from) return undefined;
  const tunnel = network.observed.portAt(hop)?.tunnel;
  const text = tunnel
    ? `tunnel from ${hostOf(state, hop.from.hop)} to ${hostOf(state, hop)}`
    : `goes on to ${switchName(config, network, hop.dpid)}`;
  return { kind: 'link', text, hop };
}

function leaving(state: State, { hop, path, visits }: Leg): Happening | undefined {
  const [end, visit] = [path.at(-1), visits.at(-1)];
  if (end?.type !== 'output' || !visit || visit.logical?.pipeline !== 'egress') return undefined;
  const port = portOf(state, visit.datapath, visit.step.packet, 'out');
  return {
    kind: 'exit',
    text: `leaves ${datapathWords(visit.datapath)} for ${port} on ${hostOf(state, hop)}`,
    hop,
    visit,
  };
}

export function happeningsOf(state: State, legs: readonly Leg[]): Happening[] {
  const visits = legs.flatMap((leg) => leg.visits);
  const all = legs.flatMap((leg) => [
    crossing(state, leg.hop),
    ...leg.visits.flatMap((visit) => {
      const later = visits.slice(visits.indexOf(visit) + 1);
      return TELLERS.flatMap((tell) => tell(state, visit, later) ?? []).map((told) => ({
        ...told,
        hop: leg.hop,
        visit,
      }));
    }),
    leaving(state, leg),
  ]);
  return all.filter((one) => one !== undefined).filter((one, index, told) => one.text !== told[index - 1]?.text);
}
